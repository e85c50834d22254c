#!/usr/bin/env python3
"""Times `abd` beside z3 and cvc5 on engineering claims with products, quotients and real functions.

Each formula is claimed to stay under a limit just above its maximum, which holds, and under a limit
just below its maximum, which fails. The time is the whole process's processor time, and for `abd` it includes
the report's bounds and the kernel's check. A peer gets each function in the form that it supports.
Last, a tree with a root-sum-square at each level is timed beside one with a plain sum.
"""

import argparse
import ast
import functools
import importlib.util
import itertools
import json
import math
import os
import random
import resource
import shutil
import subprocess
import sys
import tempfile
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from shapes import grams, kids, package

REPOSITORY = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "abd-peers" / "smt"
ENVIRONMENT = os.environ | {"PYTHONPATH": str(CACHE)}
PEERS = ["z3", "cvc5"]
# What is true of a limit that is this share above a formula's maximum.
CLAIMS = [("holds", 0.002), ("fails", -0.002)]

Ranges = dict[str, tuple[float, float]]


class Formula(NamedTuple):
    name: str
    inputs: Ranges
    text: str


def many(prefix: str, count: int, low: float, high: float) -> Ranges:
    return {
        f"{prefix}{i}": (round(low * (1 + i / 8), 4), round(high * (1 + i / 8), 4))
        for i in range(count)
    }


def total(pattern: str, count: int, operator: str = " + ") -> str:
    return "(" + operator.join(pattern.replace("#", str(i)) for i in range(count)) + ")"


FORMULAS = [
    Formula("root-sum-square", many("e", 12, 8, 11), f"sqrt{total('e# ** 2', 12)}"),
    Formula(
        "weighted mean",
        many("m", 6, 4, 5) | many("x", 6, 0.3, 0.4),
        f"{total('m# * x#', 6)} / {total('m#', 6)}",
    ),
    Formula("series reliability", many("f", 12, 0.001, 0.01), f"1 - {total('(1 - f#)', 8, ' * ')}"),
    Formula("parallel resistors", many("r", 12, 95, 105), f"1 / {total('1 / r#', 12)}"),
    Formula(
        "rocket",
        {"isp": (210, 225), "dry": (48, 55), "fuel": (3.8, 4.2)},
        "9.80665 * isp * ln((dry + fuel) / dry)",
    ),
    Formula(
        "propellant",
        {"dv": (110, 130), "ve": (2100, 2200), "dry": (48, 55)},
        "dry * (exp(dv / ve) - 1)",
    ),
    Formula(
        "link budget",
        {
            "p": (1.8, 2.2),
            "g": (3, 4),
            "h": (900, 1100),
            "d": (500, 2000),
            "t": (150, 300),
            "r": (0.9, 1.1),
        },
        "10 * ln(p * g * h / (d * d * t * r)) / ln(10) + 70",
    ),
    Formula(
        "tank", {"r": (0.098, 0.102), "h": (0.2, 0.21)}, "4 / 3 * pi * r ** 3 + pi * r ** 2 * h"
    ),
    Formula(
        "solar array",
        {"s": (1322, 1414), "a": (0.3, 0.32), "e": (0.27, 0.3), "off": (0.1, 0.41)},
        "s * a * e * cos(off)",
    ),
    Formula(
        "radiator",
        {"q": (180, 220), "e": (0.8, 0.9), "a": (0.48, 0.52)},
        "sqrt(sqrt(q / (e * a * 0.0000000567)))",
    ),
    Formula("orbit period", {"h": (480, 620)}, "2 * pi * sqrt((6378 + h) ** 3 / 398600)"),
    Formula("range", {"v": (28, 30), "a": (0.5, 1.0)}, "v ** 2 * sin(2 * a) / 9.81"),
    Formula(
        "power transfer", {"v": (11, 13), "r": (1, 9), "s": (3.8, 4.2)}, "v ** 2 * r / (r + s) ** 2"
    ),
    Formula(
        "beam",
        {"f": (900, 1100), "l": (1.9, 2.1), "e": (68, 72), "b": (29, 31), "h": (49, 51)},
        "4000000 * f * l ** 3 / (e * b * h ** 3)",
    ),
    Formula(
        "drag",
        {"rho": (1.1, 1.3), "v": (25, 33), "c": (0.28, 0.32), "a": (2.1, 2.3), "m": (1400, 1700)},
        "0.5 * rho * c * a * v ** 3 + 0.1 * m * v",
    ),
    Formula(
        "redundancy",
        {"l": (0.01, 0.02), "t": (5, 7)},
        "1 - (3 * exp(-2 * l * t) - 2 * exp(-3 * l * t))",
    ),
    Formula(
        "resonance",
        {"w": (0.5, 1.5), "z": (0.1, 0.2)},
        "1 / sqrt((1 - w ** 2) ** 2 + (2 * z * w) ** 2)",
    ),
    Formula("look angle", {"h": (480, 520), "d": (300, 900)}, "arctan(h / d)"),
]

FLOATS: dict[str, object] = {
    "sqrt": math.sqrt, "exp": math.exp, "ln": math.log, "sin": math.sin, "cos": math.cos,
    "arctan": math.atan, "pi": math.pi,
}  # fmt: skip


def extreme(formula: Formula, sign: int) -> float:
    """The greatest value, or for -1 the least, by coordinate search from a few points."""
    code = compile(formula.text, formula.name, "eval")
    chooser = random.Random(0)
    best = -math.inf
    for _ in range(6):
        point = {name: chooser.uniform(*ends) for name, ends in formula.inputs.items()}
        for share, (name, (low, high)) in itertools.product(
            [0.6**n for n in range(30)], formula.inputs.items()
        ):
            steps = [point[name] + (high - low) * share * step for step in (-1, -0.5, 0, 0.5, 1)]
            tried = [point | {name: min(high, max(low, step))} for step in steps]
            point = max(tried, key=lambda it: sign * float(eval(code, FLOATS, it)))
        best = max(best, sign * float(eval(code, FLOATS, point)))
    return sign * best


def sysml(formula: Formula) -> str:
    lines = [
        f"private import {name}::*;"
        for name in ("ScalarValues", "RealFunctions", "TrigFunctions", "ABD")
    ]
    lines.append("part def Design {")
    for name, (low, high) in formula.inputs.items():
        lines.append(
            f"attribute {name} : Real; assert constraint {{ {name} >= {low} and {name} <= {high} }}"
        )
    return (
        "package Bench {\n" + "\n".join(lines) + f"\nattribute y : Real = {formula.text};\n}} }}\n"
    )


def smtlib(formula: Formula, limit: str, pi: str) -> str:
    """Is there a point over the limit? A root or a logarithm is a new constant with its equation."""
    lines = ["(set-logic ALL)"]

    def number(value: object) -> str:
        fraction = Fraction(str(value))
        text = f"(/ {abs(fraction.numerator)}.0 {fraction.denominator}.0)"
        return f"(- {text})" if fraction < 0 else text

    def term(node: ast.expr) -> str:
        match node:
            case ast.Constant(value):
                return number(value)
            case ast.Name(name):
                return pi if name == "pi" else name
            case ast.UnaryOp(_, operand):
                return f"(- {term(operand)})"
            case ast.BinOp(base, ast.Pow(), ast.Constant(int(times))):
                return f"(* {' '.join([term(base)] * times)})"
            case ast.BinOp(left, operator, right):
                sign = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}[type(operator)]
                return f"({sign} {term(left)} {term(right)})"
            case ast.Call(ast.Name("sqrt" | "ln" as function), [argument]):
                inner = term(argument)
                new = f"k{len(lines)}"
                law = (
                    f"(and (<= 0.0 {new}) (= (* {new} {new}) {inner}))"
                    if function == "sqrt"
                    else f"(= (exp {new}) {inner})"
                )
                lines.append(f"(declare-const {new} Real) (assert {law})")
                return new
            case ast.Call(ast.Name(function), [argument]):
                return f"({'atan' if (function, pi) == ('arctan', 'pi') else function} {term(argument)})"
        raise ValueError(ast.dump(node))

    for name, (low, high) in formula.inputs.items():
        lines.append(
            f"(declare-const {name} Real) (assert (<= {number(low)} {name} {number(high)}))"
        )
    goal = term(ast.parse(formula.text, mode="eval").body)
    return "\n".join([*lines, f"(assert (> {goal} {number(limit)}))", "(check-sat)\n"])


CVC5 = """
import sys, cvc5
solver = cvc5.Solver(cvc5.TermManager())
parser = cvc5.InputParser(solver)
parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, sys.argv[1])
while not (command := parser.nextCommand()).isNull():
    print(command.invoke(solver, parser.getSymbolManager()), end="")
"""


def timed(command: list[str], seconds: int) -> tuple[str, float]:
    """The output and the processor time of a command, which is stopped at a limit on that time."""

    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    start = used()
    run = subprocess.run(
        command,
        capture_output=True,
        text=True,
        env=ENVIRONMENT,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds)),
        check=False,
    )
    return run.stdout if run.returncode >= 0 else "", used() - start


def peer_answer(output: str) -> str:
    return {"unsat": "holds", "sat": "fails"}.get(output.strip(), "unknown")


def abd_answer(output: str) -> str:
    verdict = json.loads(output)["claims"][-1]["verdict"] if output else "unknown"
    return {"proved": "holds", "open": "fails", "refuted": "fails"}.get(verdict, "unknown")


def looseness(output: str, least: float, most: float) -> str:
    """How far the reported bounds are from the true ones, as a share of those."""
    values = json.loads(output)["designs"][0]["values"] if output else {}
    bounds = (
        values.get("y", {})
        if isinstance(values, dict)
        else next(it for it in values if it["name"] == "y")
    )
    if bounds.get("min") is None or bounds.get("max") is None:
        return "no bounds"
    gaps = [
        (least - Fraction(bounds["min"])) / abs(least),
        (Fraction(bounds["max"]) - most) / abs(most),
    ]
    return "WRONG" if min(gaps) < -1e-9 else f"{100 * max(0.0, *gaps):.3f}%"


class Outcome(NamedTuple):
    answer: str
    seconds: float
    bounds: str = ""


def run_abd(abd: str, formula: Formula, limit: str, folder: Path, seconds: int) -> Outcome:
    model = folder / "bench.sysml"
    model.write_text(sysml(formula))
    options = ["--root", "Design", "--claim", f"y <= {limit}", "--format", "json"]
    output, used = timed([abd, "check", str(model), *options], seconds)
    bounds = looseness(output, extreme(formula, -1), extreme(formula, 1))
    return Outcome(abd_answer(output), used, bounds)


def peer_command(peer: str) -> list[str]:
    return (
        [shutil.which("z3") or str(CACHE / "bin/z3")]
        if peer == "z3"
        else [sys.executable, "-c", CVC5]
    )


@functools.cache
def start_up(peer: str) -> float:
    """cvc5 runs inside Python, whose own start is not held against it."""
    if peer == "z3":
        return 0.0
    # A peer that cannot start must not pass for one that decides nothing.
    subprocess.run([*peer_command(peer), os.devnull], env=ENVIRONMENT, check=True)
    return min(timed([*peer_command(peer), os.devnull], 10)[1] for _ in range(3))


def run_peer(peer: str, formula: Formula, limit: str, folder: Path, seconds: int) -> Outcome:
    script = folder / "bench.smt2"
    script.write_text(smtlib(formula, limit, "pi" if peer == "z3" else "real.pi"))
    output, used = timed([*peer_command(peer), str(script)], seconds)
    return Outcome(peer_answer(output), max(0.0, used - start_up(peer)))


def compare_claims(abd: str, peers: list[str], folder: Path, seconds: int) -> bool:
    """Prints a row for each claim and the totals, and tells whether `abd` was never wrong."""
    tools = ["abd", *peers]
    rows: list[tuple[str, dict[str, Outcome]]] = []
    print("| Formula | Claim | " + " | ".join(tools) + " | Bounds within |")
    print("|---" * (3 + len(tools)) + "|")
    for formula, (expected, share) in itertools.product(FORMULAS, CLAIMS):
        most = extreme(formula, 1)
        limit = f"{most + share * abs(most):.6g}"
        row = {"abd": run_abd(abd, formula, limit, folder, seconds)}
        row |= {peer: run_peer(peer, formula, limit, folder, seconds) for peer in peers}
        rows.append((expected, row))
        cells = [
            f"{it.seconds:.3f} s" + ("" if it.answer == expected else f", {it.answer}")
            for it in row.values()
        ]
        print(f"| {formula.name} | {expected} | {' | '.join(cells)} | {row['abd'].bounds} |")
    for tool in tools:
        decided = [row for expected, row in rows if row[tool].answer == expected]
        print(
            f"{tool}: {sum(row[tool].seconds for _, row in rows):.2f} s in all."
            f" It decides {len(decided)} in {sum(row[tool].seconds for row in decided):.2f} s,"
            f" and abd takes {sum(row['abd'].seconds for row in decided):.2f} s on those."
        )
    return all(
        row["abd"].answer in (expected, "unknown") and row["abd"].bounds != "WRONG"
        for expected, row in rows
    )


def tree(size: int, is_plain: bool) -> tuple[str, float]:
    """Definitions that each total the errors of five others, and the most that the first can have."""
    lines = []
    most: dict[int, float] = {}
    for node in reversed(range(size)):
        parts = kids(node, size)
        body = " ".join(f"part p{part} : T{part};" for part in parts) + " attribute e : Real"
        if not parts:
            low, most[node] = grams(node)
            body += f"; assert constraint {{ e >= {low} and e <= {most[node]} }}"
        elif is_plain:
            most[node] = sum(most[part] for part in parts)
            body += f" = {' + '.join(f'p{part}.e' for part in parts)};"
        else:
            most[node] = math.hypot(*(most[part] for part in parts))
            body += f" = RealFunctions::sqrt({' + '.join(f'p{part}.e ** 2' for part in parts)});"
        lines.append(f"part def T{node} {{ {body} }}")
    return package(lines), most[0]


def compare_trees(abd: str, size: int, folder: Path) -> bool:
    """Prints the times of a plain sum and a root-sum-square, and tells whether both were proved."""
    model = folder / "tree.sysml"
    fastest = {True: math.inf, False: math.inf}
    is_proved = True
    for is_plain in [True, False] * 3:
        text, most = tree(size, is_plain)
        model.write_text(text)
        options = ["--root", "T0", "--claim", f"e <= {1.001 * most:.6g}", "--format", "json"]
        output, used = timed([abd, "check", str(model), *options], 600)
        fastest[is_plain] = min(fastest[is_plain], used)
        is_proved &= abd_answer(output) == "holds"
    print(
        f"A tree of {size}: the sum takes {fastest[True]:.3f} s, and the root-sum-square"
        f" {fastest[False]:.3f} s, which is {fastest[False] / fastest[True]:.1f} times as long."
    )
    return is_proved


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--abd", default=str(REPOSITORY / "target/release/abd"))
    parser.add_argument("--seconds", type=int, default=10, help="the limit for each claim")
    parser.add_argument("--peers", nargs="*", default=PEERS, choices=PEERS)
    parser.add_argument("--tree", type=int, default=3000, help="its number of definitions")
    arguments = parser.parse_args()
    has_peers = shutil.which("z3") and importlib.util.find_spec("cvc5")
    if arguments.peers and not has_peers and not CACHE.exists():
        pip = [sys.executable, "-m", "pip", "install", "-q", "--target", str(CACHE)]
        subprocess.run([*pip, "z3-solver", "cvc5"], check=True)
    with tempfile.TemporaryDirectory() as folder:
        is_right = compare_claims(arguments.abd, arguments.peers, Path(folder), arguments.seconds)
        is_right &= compare_trees(arguments.abd, arguments.tree, Path(folder))
    return int(not is_right)


if __name__ == "__main__":
    sys.exit(main())
