#!/usr/bin/env python3
"""Times whole models, with no `--root`, at one size and at ten times that size.

Each case has many designs or many claims that share most of their work, so a checker that does that
work for each of them takes quadratic time. Each time is the least CPU time of a few runs on one
thread. `growth.py --print CASE N` prints a model.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import shapes


def products(n: int) -> str:
    """n/10 products on one platform of n definitions, each with a requirement that is met."""
    return shapes.many_roots(n)


def products_with_options(n: int) -> str:
    """The same products, each with an optional part of its own and a spare from the platform."""
    own = "part platform : D0;"
    text = shapes.many_roots(n).split(own)
    added = (f"{own} part extra : X{at}[0..1]; part spare : D{n - 1 - at};" for at in range(n))
    extras = "".join(f"part def X{at};\n" for at in range(len(text) - 1))
    body = "".join(piece + usage for piece, usage in zip(text[:-1], added, strict=False))
    return body + text[-1].rstrip().removesuffix("}") + extras + "}\n"


def chain(n: int, first: str, link: Callable[[int], str]) -> str:
    links = (f"part def G{i} :> G{i - 1} {{ {link(i)} }}" for i in range(1, n + 1))
    return shapes.package(["part def Kit;", f"part def G0 {{ {first} }}", *links])


def chain_with_one_part(n: int) -> str:
    """A chain of specialisations whose links all inherit one part."""
    return chain(n, "part kit : Kit; attribute mass : MassValue = 1 [kg];", lambda _: "")


def chain_of_parts(n: int) -> str:
    """Each link adds a part."""
    return chain(n, "", lambda i: f"part k{i} : Kit;")


def chain_of_defaults(n: int) -> str:
    """Each link overrides a default."""
    return chain(
        n, "attribute rev : Natural default 0;", lambda i: f"attribute :>> rev default {i};"
    )


def chain_of_limits(n: int) -> str:
    """Each link tightens a limit."""
    limit = "assert constraint {{ mass <= {} [kg] }}"
    return chain(n, "attribute mass : MassValue;", lambda i: limit.format(101 + n - i))


def chain_with_a_choice(n: int) -> str:
    """The links inherit an optional part, and take turns at a default, a limit and nothing."""
    first = "part kit : Kit[0..1]; attribute mass : MassValue; attribute rev : Natural default 0;"
    return chain(
        n,
        first,
        lambda i: (
            f"attribute :>> rev default {i};",
            f"assert constraint {{ mass <= {101 + n - i} [kg] }}",
            "",
        )[i % 3],
    )


def chain_on_a_platform(n: int) -> str:
    """The links inherit a platform of 100 definitions, and each overrides a default."""
    kinds = "".join(f"part def K{i};" for i in range(100))
    parts = "".join(f"part k{i} : K{i};" for i in range(100))
    text = chain_of_defaults(n).replace("part def Kit;", f"{kinds} part def Kit {{ {parts} }}")
    return text.replace("part def G0 {", "part def G0 { part kit : Kit;")


def chain_that_breaks(n: int) -> str:
    """The link in the middle contradicts the first, so no later link can be built."""
    clash = "assert constraint { mass >= 2 [kg] }"
    return chain(n, "attribute mass : MassValue = 1 [kg];", lambda i: clash * (i == n // 2))


def wide_assembly(n: int, goal: Callable[[int], str], rule: str = "") -> str:
    out = [
        f"part def D{i} {{ attribute mass : MassValue; {shapes.between('mass', 10, 20, 'g')} }}"
        for i in range(n)
    ]
    usages = "\n".join(f"part p{i} : D{i};" for i in range(n))
    total = " + ".join(f"p{i}.mass" for i in range(n))
    out.append(f"part def All {{ {usages} attribute mass : MassValue = {total}; {rule} }}")
    out.append("part product : All;")
    out.extend(
        f"requirement r{i} {{ subject s : All; require constraint {{ {goal(i)} }} }} satisfy r{i} by product;"
        for i in range(n)
    )
    return shapes.package(out)


def open_on_parts(n: int) -> str:
    """An assembly of n parts, with an `open` claim on each part."""
    return wide_assembly(n, lambda i: f"s.p{i}.mass <= 15 [g]")


def open_on_both_sides(n: int) -> str:
    """Half of the claims need a light part and half a heavy one, and each part has one of each."""
    return wide_assembly(n, lambda i: f"s.p{i // 2}.mass {'<= 18' if i % 2 else '>= 12'} [g]")


def open_on_total(n: int) -> str:
    """Each claim puts another limit on the total."""
    return wide_assembly(n, lambda i: f"s.mass <= {15 * n + i} [g]")


def open_under_a_budget(n: int) -> str:
    """A claim on each part, where the assembly asserts a limit on its total."""
    budget = f"assert constraint {{ mass <= {18 * n} [g] }}"
    return wide_assembly(n, lambda i: f"s.p{i}.mass <= 15 [g]", budget)


class Case(NamedTuple):
    make: Callable[[int], str]
    size: int
    # The exit code that its verdicts give.
    code: int = 0
    arguments: tuple[str, ...] = ("check",)


CASES = {
    "products": Case(products, 1_000),
    "products_with_options": Case(products_with_options, 1_000),
    "chain_with_one_part": Case(chain_with_one_part, 300),
    "chain_of_parts": Case(chain_of_parts, 100),
    "chain_of_defaults": Case(chain_of_defaults, 300),
    "chain_of_limits": Case(chain_of_limits, 300),
    "chain_with_a_choice": Case(chain_with_a_choice, 300),
    "chain_on_a_platform": Case(chain_on_a_platform, 300),
    "chain_that_breaks": Case(chain_that_breaks, 300, 1),
    "open_on_parts": Case(open_on_parts, 300, 3),
    "open_on_both_sides": Case(open_on_both_sides, 300, 3),
    "open_on_total": Case(open_on_total, 300, 3),
    "open_under_a_budget": Case(open_under_a_budget, 300, 3),
    "nested_requirements": Case(shapes.flow_down, 300, 0, ("requirements",)),
    "nested_html": Case(shapes.flow_down, 300, 0, ("check", "--html", "report.html")),
}


class Run(NamedTuple):
    seconds: float
    megabytes: float
    fault: str

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB {self.fault}".strip()


def once(options: argparse.Namespace, case: Case, model: Path) -> Run:
    command = [options.abd, *case.arguments, model.name, "--jobs", "1"]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, cwd=model.parent)
    timer = threading.Timer(options.seconds, process.kill)
    timer.start()
    _, status, usage = os.wait4(process.pid, 0)
    timer.cancel()
    code = os.waitstatus_to_exitcode(status)
    fault = "(stopped)" if code < 0 else "" if code == case.code else f"(exit code {code})"
    return Run(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, fault)


def best(options: argparse.Namespace, case: Case, size: int, scratch: Path) -> Run:
    model = scratch / "model.sysml"
    model.write_text(case.make(size))
    runs = [once(options, case, model)]
    while len(runs) < options.rounds and not runs[0].fault:
        runs.append(once(options, case, model))
    return min(runs)


def main() -> None:
    if sys.argv[1:2] == ["--print"]:
        print(CASES[sys.argv[2]].make(int(sys.argv[3])), end="")
        return
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("abd", type=os.path.abspath)
    parser.add_argument("names", nargs="*", metavar="CASE", help=f"any of: {', '.join(CASES)}")
    parser.add_argument("--seconds", type=int, default=10, help="how long one run may take")
    parser.add_argument("--rounds", type=int, default=2, help="how often each model is run")
    options = parser.parse_intermixed_args()
    if unknown := set(options.names) - set(CASES):
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    print("| Case | Size | At that size | At ten times | Ratio of times | Of memory |")
    print("|---|--:|--:|--:|--:|--:|")
    has_failed = False
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.names or CASES:
            case = CASES[name]
            small, large = (best(options, case, it * case.size, Path(scratch)) for it in (1, 10))
            ratios = (
                f"{large.seconds / small.seconds:.1f} | {large.megabytes / small.megabytes:.1f}"
            )
            print(f"| `{name}` | {case.size:,} | {small} | {large} | {ratios} |", flush=True)
            has_failed |= bool(small.fault or large.fault)
    sys.exit(has_failed)


if __name__ == "__main__":
    main()
