"""Times `abd` beside z3 and CP-SAT, on product lines with rules between their choices.

usage: lines.py ABD [POINTS...]

It needs the packages z3-solver and ortools. Each tool has one thread, and the answers must agree.
The times are CPU seconds of a whole process. That of abd includes reading the model and checking
the proof. The time of a peer's search alone follows in brackets.
"""

import json
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeVar

import shapes

VARIANTS = ["eco", "std", "pro", "top"]
RULES_PER_POINT = 2
MOST_SECONDS = 6
UNDECIDED = "undecided"

T = TypeVar("T")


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
    # Only the twin has masses, and a limit on their total.
    masses: list[list[int]]
    limit: int


class Run(NamedTuple):
    answer: str
    seconds: float
    search_seconds: float | None = None

    def __str__(self) -> str:
        if self.answer == UNDECIDED:
            return f"undecided after {self.seconds:.2f} s"
        search = "" if self.search_seconds is None else f" ({self.search_seconds:.3f} s)"
        return f"{self.seconds:.2f} s{search}"


def generate(points: int, is_limited: bool) -> Line:
    """Each rule and the limit hold of one hidden configuration, so that the line can be built."""
    rng = random.Random(points)
    prices = [[rng.randint(10, 400) for _ in VARIANTS] for _ in range(points)]
    hidden = [rng.randrange(len(VARIANTS)) for _ in range(points)]
    rules: list[Rule] = []
    while len(rules) < RULES_PER_POINT * points:
        point, other = rng.sample(range(points), 2)
        variant = rng.randrange(len(VARIANTS))
        choice = rng.randrange(len(VARIANTS))
        requires = rng.random() < 0.5
        if hidden[point] != variant or (hidden[other] == choice) == requires:
            rules.append(Rule(point, variant, other, choice, requires))
    if not is_limited:
        return Line(prices, rules, [], 0)
    # A cheap variant tends to be heavy, so the limit binds.
    masses = [[(400 - price) // 10 + rng.randint(1, 20) for price in own] for own in prices]
    return Line(prices, rules, masses, sum(own[at] for own, at in zip(masses, hidden, strict=True)))


def sysml(line: Line) -> str:
    tables = {"price": line.prices} | ({"mass": line.masses} if line.masses else {})
    points = range(len(line.prices))
    declared = " ".join(f"attribute {name} : ScalarValues::Real;" for name in tables)
    lines = ["package L {", f"part def Option {{ {declared} }}", "part def Line {"]
    for point in points:
        lines.append(f"variation part s{point} : Option {{")
        for at, variant in enumerate(VARIANTS):
            values = " ".join(f":>> {name} = {table[point][at]};" for name, table in tables.items())
            lines.append(f"variant part {variant} {{ {values} }}")
        lines.append("}")
    for name in tables:
        total = " + ".join(f"s{point}.{name}" for point in points)
        lines.append(f"attribute {name} : ScalarValues::Real = {total};")
    for rule in line.rules:
        condition = f"s{rule.point} == s{rule.point}::{VARIANTS[rule.variant]}"
        sign = "==" if rule.requires else "!="
        conclusion = f"s{rule.other} {sign} s{rule.other}::{VARIANTS[rule.choice]}"
        lines.append(f"assert constraint {{ {condition} implies {conclusion} }}")
    return "\n".join([*lines, "}", "}", ""])


def least_by_z3(line: Line) -> tuple[str, float]:
    import z3  # type: ignore[import-not-found, import-untyped, unused-ignore]

    has = [[z3.Bool(f"s{at}_{name}") for name in VARIANTS] for at in range(len(line.prices))]
    optimiser = z3.Optimize()
    for own in has:
        optimiser.add(z3.Or(own), z3.AtMost(*own, 1))
    for rule in line.rules:
        conclusion = has[rule.other][rule.choice] == rule.requires
        optimiser.add(z3.Implies(has[rule.point][rule.variant], conclusion))
    if line.masses:
        optimiser.add(z3.PbLe(weighted(has, line.masses), line.limit))
    least = optimiser.minimize(z3.Sum([z3.If(it, n, 0) for it, n in weighted(has, line.prices)]))
    start = time.process_time()
    is_solved = optimiser.check() == z3.sat
    return str(least.value()) if is_solved else UNDECIDED, time.process_time() - start


def least_by_cp_sat(line: Line) -> tuple[str, float]:
    from ortools.sat.python import cp_model  # type: ignore[import-not-found, import-untyped, unused-ignore]

    model = cp_model.CpModel()
    has = [[model.new_bool_var("") for _ in VARIANTS] for _ in line.prices]
    for own in has:
        model.add_exactly_one(own)
    for rule in line.rules:
        choice = has[rule.other][rule.choice]
        model.add_implication(has[rule.point][rule.variant], choice if rule.requires else ~choice)
    if line.masses:
        model.add(sum(n * it for it, n in weighted(has, line.masses)) <= line.limit)
    model.minimize(sum(n * it for it, n in weighted(has, line.prices)))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    start = time.process_time()
    is_solved = solver.solve(model) == cp_model.OPTIMAL
    answer = str(round(solver.objective_value)) if is_solved else UNDECIDED
    return answer, time.process_time() - start


def weighted(has: list[list[T]], table: list[list[int]]) -> list[tuple[T, int]]:
    return [pair for rows in zip(has, table, strict=True) for pair in zip(*rows, strict=True)]


class Arithmetic(NamedTuple):
    """A shape of `shapes.py` in SMT-LIB, with no parts. Its claim is that `mass <= limit`."""

    facts: list[str]
    mass: str
    limit: int
    # Its other totals that are not fixed.
    totals: list[str]

    def claim(self) -> str:
        """Whether the claim can fail."""
        return "\n".join([*self.facts, f"(assert (> {self.mass} {self.limit}))", "(check-sat)"])

    def report(self) -> str:
        """That, whether the claim can hold, and the range of each total, as `abd check` says."""
        lines = [*self.facts]
        for relation in (">", "<="):
            lines.append(f"(push) (assert ({relation} {self.mass} {self.limit})) (check-sat) (pop)")
        for total in [self.mass, *self.totals]:
            for aim in ("minimize", "maximize"):
                lines.append(f"(push) ({aim} {total}) (check-sat) (pop)")
        return "\n".join(lines)


def line_tight(n: int) -> Arithmetic:
    lines = []
    for i in range(n):
        lines.append(f"(declare-const m{i} Real)")
        for name, mass in (("basic", 1), ("plus", 2), ("top", 4)):
            lines.append(f"(declare-const {name}{i} Bool)")
            lines.append(f"(assert (=> {name}{i} (= m{i} {mass + i % 3})))")
        lines.append(f"(assert (or basic{i} plus{i} top{i}))")
    lines += [f"(assert (not (and top{i} top{i + 1})))" for i in range(0, n - 1, 2)]
    lines += [f"(assert (=> top{i} (not basic{i + 3})))" for i in range(0, n - 3, 2)]
    total = " ".join(f"m{i}" for i in range(n))
    limit = sum(4 + i % 3 for i in range(n)) - 2 * (n // 2)
    return Arithmetic(lines, f"(+ {total})", limit, [])


def optional_parts(n: int) -> Arithmetic:
    lines = [f"(declare-const n{i} Int) (assert (<= 0 n{i} 1))" for i in range(n)]
    lines += [f"(assert (<= n{i} n{i + 1}))" for i in range(0, n - 1, 2)]
    total = " ".join(f"(* {shapes.grams(i)[0]} n{i})" for i in range(n))
    limit = sum(shapes.grams(i)[0] for i in range(n)) - 1
    parts = " ".join(f"n{i}" for i in range(n))
    return Arithmetic(lines, f"(+ {total})", limit, [f"(+ {parts})"])


PEERS = {"z3": least_by_z3, "CP-SAT": least_by_cp_sat}
CLAIMS: dict[str, Callable[[int], Arithmetic]] = {
    "line_tight": line_tight,
    "optional_parts": optional_parts,
}


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed(command: list[str], most_seconds: int, stdin: str = "") -> Run:
    """The output of a command, which is `undecided` if the command was stopped."""
    start = children_seconds()
    limited = ["prlimit", f"--cpu={most_seconds}", *command]
    run = subprocess.run(limited, input=stdin, capture_output=True, text=True, check=False)
    if run.returncode < 0:
        return Run(UNDECIDED, children_seconds() - start)
    if not run.stdout:
        sys.exit(f"{command[0]} failed: {run.stderr}")
    return Run(run.stdout.strip(), children_seconds() - start)


def with_abd(abd: str, command: str, model: str, arguments: list[str]) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.sysml")
        path.write_text(model)
        options = ["--format", "json", "--jobs", "1"]
        return timed([abd, command, str(path), *arguments, *options], 6 * MOST_SECONDS)


def least_by_abd(abd: str, line: Line) -> Run:
    limit = ["--where", f"mass <= {line.limit}"] if line.masses else []
    run = with_abd(abd, "trade", sysml(line), ["--root", "Line", "--minimize", "price", *limit])
    if run.answer == UNDECIDED:
        return run
    optimum = json.loads(run.answer)["optima"][0]
    return Run(optimum["value"] if optimum["verdict"] == "proved" else UNDECIDED, run.seconds)


def least_by_peer(peer: str, points: int, is_limited: bool) -> Run:
    command = [sys.executable, "-B", __file__, "--peer", peer, str(points), str(is_limited)]
    run = timed(command, MOST_SECONDS)
    if run.answer == UNDECIDED:
        return run
    answer, search_seconds = json.loads(run.answer)
    return Run(answer, run.seconds, search_seconds)


def claim_by_abd(abd: str, shape: str, points: int) -> Run:
    model, _, root, claim, _ = shapes.SHAPES[shape]
    run = with_abd(abd, "check", model(points), ["--root", root, "--claim", claim])
    if run.answer == UNDECIDED:
        return run
    verdict = next(it["verdict"] for it in json.loads(run.answer)["claims"] if it["name"] == claim)
    return Run({"proved": "unsat", "open": "sat"}.get(verdict, UNDECIDED), run.seconds)


def by_z3(script: str) -> Run:
    """The answer is that to the script's first question."""
    run = timed([str(Path(sys.executable).with_name("z3")), "-in"], MOST_SECONDS, script)
    return Run(run.answer.split()[0], run.seconds)


def print_row(name: str, points: int, runs: list[Run]) -> None:
    if len({run.answer for run in runs} - {UNDECIDED}) > 1:
        sys.exit(f"the answers differ for {name} at {points} points: {runs}")
    print(f"| {name} | {points:,} | {' | '.join(map(str, runs))} |", flush=True)


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    if sys.argv[1] == "--peer":
        line = generate(int(sys.argv[3]), sys.argv[4] == "True")
        print(json.dumps(PEERS[sys.argv[2]](line)))
        return
    abd = sys.argv[1]
    sizes = [int(it) for it in sys.argv[2:]] or [30, 100, 1000]
    print("| Least price | Points | `abd trade` | z3's optimiser | CP-SAT |\n|---|--:|--:|--:|--:|")
    for name, is_limited in (("Rules", False), ("Rules and a limit", True)):
        for points in sizes:
            own = least_by_abd(abd, generate(points, is_limited))
            print_row(name, points, [own, *(least_by_peer(it, points, is_limited) for it in PEERS)])
    print("\n| Claim | Points | `abd check` | z3, the claim | z3, with the ranges |")
    print("|---|--:|--:|--:|--:|")
    for shape, encode in CLAIMS.items():
        for points in sizes:
            alone = by_z3(encode(points).claim())
            # The claim is the first question of the longer script too.
            whole = alone if alone.answer == UNDECIDED else by_z3(encode(points).report())
            print_row(f"`{shape}`", points, [claim_by_abd(abd, shape, points), alone, whole])


if __name__ == "__main__":
    main()
