#!/usr/bin/env python3
"""Times `abd` on the realistic shapes of `shapes.py` and `chains.py`, and on wired designs.

Each time is the least CPU time of a few runs on one thread, and includes the kernel's check. A run
with a wrong or an unknown verdict is marked, and makes the script fail.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from typing import NamedTuple

import chains
import shapes

MOST_BYTES = 50_000_000
SHAPES = shapes.SHAPES | chains.SHAPES


class Run(NamedTuple):
    seconds: float
    megabytes: float
    size: int
    fault: str

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s {self.fault}".strip()


def handed_through_ports(count: int) -> str:
    """A voltage that five levels of ports hand to `count` to the fifth power of parts."""
    levels = (
        f"part def L{level} {{ port inlet : Dc; part kids : L{level - 1}[{count}];"
        " flow inlet.volts to kids.inlet.volts; }"
        for level in range(1, 6)
    )
    return shapes.package(
        [
            "port def Dc { in attribute volts : Real; } part def L0 { port inlet : Dc; }",
            *levels,
            "part def Top { attribute bus : Real; assert constraint { bus >= 22 and bus <= 28 }",
            "part root : L5; flow bus to root.inlet.volts; }",
        ]
    )


def harness(count: int, keyword: str) -> str:
    """Units in a row. `keyword` starts each connection, and with none there are no connections."""
    wires = (f"{keyword} u{at}.o to u{at + 1}.i;" for at in range(count) if keyword)
    return shapes.package(
        [
            "port def Pin { attribute rating : Real default 30; out attribute volts : Real; }",
            "interface def Wire { end port a : Pin; end port b : ~Pin;",
            "assert constraint { a.rating <= b.rating } flow a.volts to b.volts; }",
            "part def Unit { port o : Pin; port i : ~Pin; attribute m : Real = 1; }",
            "part def Top {",
            *(f"part u{at} : Unit;" for at in range(count + 1)),
            *wires,
            "}",
        ]
    )


class Bench:
    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options = options
        self.model = scratch / "model.sysml"
        self.has_failed = False

    def once(self, root: str, claim: str, verdict: str) -> Run:
        arguments = ["--root", root, "--claim", claim, "--format", "json", "--jobs", "1"]
        with tempfile.TemporaryFile("w+") as output:
            command = [self.options.abd, "check", str(self.model), *arguments]
            process = subprocess.Popen(command, stdout=output)
            timer = threading.Timer(self.options.seconds, process.kill)
            timer.start()
            _, status, usage = os.wait4(process.pid, 0)
            timer.cancel()
            output.seek(0)
            fault = "(stopped)" if os.WIFSIGNALED(status) else judge(output.read(), claim, verdict)
        self.has_failed |= bool(fault)
        seconds = usage.ru_utime + usage.ru_stime
        return Run(seconds, usage.ru_maxrss / 1024, self.model.stat().st_size, fault)

    def best(self, text: str, root: str, claim: str, verdict: str) -> Run:
        self.model.write_text(text)
        runs = [self.once(root, claim, verdict)]
        while len(runs) < self.options.rounds and not runs[0].fault:
            runs.append(self.once(root, claim, verdict))
        return min(runs)

    def shapes(self, names: list[str]) -> None:
        print("| Shape | Size | Time | Against `bom` | Ten times that: time | Memory |")
        print("|---|--:|--:|--:|--:|--:|")
        bom = None
        for name in dict.fromkeys(["bom", *names]):
            make, usual, root, claim, verdict = SHAPES[name]
            run = self.best(make(10 * usual), root, claim, verdict)
            bom = bom or run
            allowed = bom.seconds * max(1, run.size / bom.size)
            growth = " | "
            if self.options.large and 10 * run.size < MOST_BYTES:
                large = self.best(make(100 * usual), root, claim, verdict)
                times = f"{large.seconds / run.seconds:.1f} {large.fault}".strip()
                growth = f"{times} | {large.megabytes / run.megabytes:.1f}"
            cells = f"`{name}` | {10 * usual:,} | {run} | {run.seconds / allowed:.1f} | {growth}"
            print(f"| {cells} |", flush=True)

    def wiring(self) -> None:
        print("| Design | Time | Against the first of its kind |\n|---|--:|--:|")
        rated = "root.kids.kids.kids.kids.kids->forAll { in p : L0; p.inlet.volts <= 28 }"
        handed = {f"{count**5:,} parts": handed_through_ports(count) for count in (2, 10)}
        keywords = {
            "10,000 parts alone": "",
            "With 10,000 connections": "connect",
            "With a rule and a flow in each": "interface : Wire connect",
        }
        harnesses = {name: harness(10_000, keyword) for name, keyword in keywords.items()}
        for designs, claim in [(handed, rated), (harnesses, "u0.m == 1")]:
            runs = [self.best(text, "Top", claim, "proved") for text in designs.values()]
            for name, run in zip(designs, runs, strict=True):
                print(f"| {name} | {run} | {run.seconds / runs[0].seconds:.1f} |", flush=True)


def judge(output: str, claim: str, verdict: str) -> str:
    report = json.loads(output)
    found = next(it["verdict"] for it in report["claims"] if it["name"] == claim)
    if found != verdict:
        return f"({found})"
    return "" if report["designs"][0]["consistent"] == "proved" else "(not built)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("abd")
    parser.add_argument("names", nargs="*", metavar="NAME", help="shapes, or `wiring`")
    parser.add_argument("--large", action="store_true", help="also run each shape at 100 times")
    parser.add_argument("--seconds", type=int, default=40, help="how long one run may take")
    parser.add_argument("--rounds", type=int, default=3, help="how often each model is run")
    options = parser.parse_args()
    names = options.names or [*SHAPES, "wiring"]
    if unknown := set(names) - {*SHAPES, "wiring"}:
        parser.error(f"no such shape: {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options, Path(scratch))
        if chosen := [name for name in names if name != "wiring"]:
            bench.shapes(chosen)
        if "wiring" in names:
            bench.wiring()
    sys.exit(bench.has_failed)


if __name__ == "__main__":
    main()
