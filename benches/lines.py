"""Times `abd trade` beside z3's optimiser and CP-SAT, on product lines with random cross-tree rules.

usage: lines.py ABD [POINTS...]

It needs the packages z3-solver and ortools. Each tool finds the least price on one thread, and the
answers must agree. The times are CPU seconds. That of abd includes reading the model and checking
the proof. Those of the peers leave out building their problems.
"""

import json
import random
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

VARIANTS = ["eco", "std", "pro", "top"]
RULES_PER_POINT = 2
MOST_SECONDS = 20


@dataclass(frozen=True)
class Rule:
    """If `point` has `variant`, then `other` has `choice`, or with `requires` false it does not."""

    point: int
    variant: int
    other: int
    choice: int
    requires: bool


@dataclass(frozen=True)
class Line:
    prices: list[list[int]]
    rules: list[Rule]


def generate(points: int) -> Line:
    """Each rule holds of one hidden configuration, so that the line can be built."""
    rng = random.Random(points)
    prices = [[rng.randint(10, 400) for _ in VARIANTS] for _ in range(points)]
    hidden = [rng.randrange(len(VARIANTS)) for _ in range(points)]
    rules: list[Rule] = []
    while len(rules) < RULES_PER_POINT * points:
        point, other = rng.sample(range(points), 2)
        rule = Rule(
            point,
            rng.randrange(len(VARIANTS)),
            other,
            rng.randrange(len(VARIANTS)),
            rng.random() < 0.5,
        )
        if hidden[point] != rule.variant or (hidden[other] == rule.choice) == rule.requires:
            rules.append(rule)
    return Line(prices, rules)


def sysml(line: Line) -> str:
    lines = [
        "package L {",
        "part def Option { attribute price : ScalarValues::Real; }",
        "part def Line {",
    ]
    for at, prices in enumerate(line.prices):
        variants = " ".join(
            f"variant part {name} {{ :>> price = {price}; }}"
            for name, price in zip(VARIANTS, prices, strict=True)
        )
        lines.append(f"variation part s{at} : Option {{ {variants} }}")
    lines.append(
        f"attribute price : ScalarValues::Real = {' + '.join(f's{at}.price' for at in range(len(line.prices)))};"
    )
    for rule in line.rules:
        condition = f"s{rule.point} == s{rule.point}::{VARIANTS[rule.variant]}"
        conclusion = f"s{rule.other} {'==' if rule.requires else '!='} s{rule.other}::{VARIANTS[rule.choice]}"
        lines.append(f"assert constraint {{ {condition} implies {conclusion} }}")
    return "\n".join([*lines, "}", "}", ""])


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def with_abd(abd: str, line: Line) -> tuple[int | None, float]:
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "line.sysml")
        model.write_text(sysml(line))
        start = children_seconds()
        command = [
            abd,
            "trade",
            str(model),
            "--root",
            "Line",
            "--minimize",
            "price",
            "--format",
            "json",
            "--jobs",
            "1",
        ]
        optimum = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)[
            "optima"
        ][0]
    return int(optimum["value"]) if optimum[
        "verdict"
    ] == "proved" else None, children_seconds() - start


def with_z3(line: Line) -> tuple[int | None, float]:
    import z3  # type: ignore[import-not-found, import-untyped, unused-ignore]

    has = [[z3.Bool(f"s{at}_{name}") for name in VARIANTS] for at in range(len(line.prices))]
    optimiser = z3.Optimize()
    optimiser.set("timeout", 1000 * MOST_SECONDS)
    for own in has:
        optimiser.add(z3.Or(own), z3.AtMost(*own, 1))
    for rule in line.rules:
        optimiser.add(
            z3.Implies(has[rule.point][rule.variant], has[rule.other][rule.choice] == rule.requires)
        )
    terms = [
        z3.If(one, price, 0)
        for own, prices in zip(has, line.prices, strict=True)
        for one, price in zip(own, prices, strict=True)
    ]
    least = optimiser.minimize(z3.Sum(terms))
    start = time.process_time()
    is_solved = optimiser.check() == z3.sat
    return least.value().as_long() if is_solved else None, time.process_time() - start


def with_cp_sat(line: Line) -> tuple[int | None, float]:
    from ortools.sat.python import cp_model  # type: ignore[import-not-found, import-untyped, unused-ignore]

    model = cp_model.CpModel()
    has = [[model.new_bool_var("") for _ in VARIANTS] for _ in line.prices]
    for own in has:
        model.add_exactly_one(own)
    for rule in line.rules:
        conclusion = has[rule.other][rule.choice]
        model.add_implication(
            has[rule.point][rule.variant], conclusion if rule.requires else ~conclusion
        )
    model.minimize(
        sum(
            price * one
            for own, prices in zip(has, line.prices, strict=True)
            for one, price in zip(own, prices, strict=True)
        )
    )
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.max_time_in_seconds = MOST_SECONDS
    start = time.process_time()
    is_solved = solver.solve(model) == cp_model.OPTIMAL
    return round(solver.objective_value) if is_solved else None, time.process_time() - start


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    print("| Points | abd | z3 | CP-SAT |\n|--:|--:|--:|--:|")
    for points in [int(it) for it in sys.argv[2:]] or [30, 100, 1000]:
        line = generate(points)
        results = [with_abd(sys.argv[1], line), with_z3(line), with_cp_sat(line)]
        if len({value for value, _ in results if value is not None}) > 1:
            sys.exit(f"the answers differ at {points} points: {results}")
        cells = [
            f"{seconds:.2f} s" + (", undecided" if value is None else "")
            for value, seconds in results
        ]
        print(f"| {points:,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
