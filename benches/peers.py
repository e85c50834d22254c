#!/usr/bin/env python3
"""Times `abd` beside its peers, and on shapes that could make a checker quadratic.

It installs Konclude, FaCT++ and z3 from their packages, generates the models, checks that all
answers agree, and prints whole-process time and peak memory. The time of `abd` includes the
kernel's check.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import families

REPOSITORY = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "abd-peers"


# From an exit code and the output to an answer.
Reader = Callable[[int, str], str]


class Run(NamedTuple):
    """`answer` is None if the time ran out."""

    seconds: float
    megabytes: float
    answer: str | None

    def __str__(self) -> str:
        over = "over " if self.answer is None else ""
        return f"{over}{self.seconds:.3g} s, {self.megabytes:.0f} MB"


def install_peers() -> tuple[str, str, str]:
    """The commands of Konclude, FaCT++ and z3."""
    if not (shutil.which("Konclude") and shutil.which("FaCT++")):
        subprocess.run(["apt-get", "update", "-qq"], check=True)
        subprocess.run(["apt-get", "install", "-y", "-qq", "konclude", "fact++"], check=True)
    z3 = CACHE / "bin" / "z3"
    if not z3.exists():
        pip = [
            sys.executable,
            "-m",
            "pip",
            "install",
            "-q",
            "--prefix",
            str(CACHE),
            "--ignore-installed",
        ]
        subprocess.run([*pip, "z3-solver"], check=True)
    return "Konclude", "FaCT++", str(z3)


def abd_answer(code: int, _: str) -> str:
    return {0: "holds", 1: "fails"}.get(code, f"exit code {code}")


def konclude_answer(_: int, output: str) -> str:
    return (
        "fails" if "is inconsistent" in output else "holds" if "is consistent" in output else output
    )


def fact_answer(_: int, output: str) -> str:
    return "holds" if "concept is satisfiable" in output else output


def z3_answer(_: int, output: str) -> str:
    return "holds" if output.strip() == "unsat" else output


class Bench:
    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options, self.scratch = options, scratch
        self.konclude, self.fact, self.z3 = install_peers()

    def once(self, command: list[str], read: Reader) -> Run:
        with tempfile.TemporaryFile("w+") as output:
            start = time.perf_counter()
            process = subprocess.Popen(command, stdout=output, stderr=output, cwd=self.scratch)
            timer = threading.Timer(self.options.seconds, process.kill)
            timer.start()
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            timer.cancel()
            output.seek(0)
            is_stopped = seconds >= self.options.seconds
            answer = (
                None
                if is_stopped
                else read(os.waitstatus_to_exitcode(status), output.read(1 << 20))
            )
            return Run(seconds, usage.ru_maxrss / 1024, answer)

    def time(self, command: list[str], read: Reader, expected: str) -> Run:
        """The fastest of a few runs, or one run if it is long."""
        runs = [self.once(command, read)]
        while len(runs) < 5 and sum(run.seconds for run in runs) < 2:
            runs.append(self.once(command, read))
        if runs[0].answer not in (expected, None):
            sys.exit(f"{' '.join(command)}: expected {expected}, got {runs[0].answer}")
        return min(runs, key=lambda run: run.seconds)

    def write(self, name: str, make: Callable[[int], str], size: int) -> str:
        """Generates in a child, since a peak of this process would count for those that it starts."""
        path = self.scratch / name
        if os.fork() == 0:
            path.write_text(make(size))
            os._exit(0)
        os.wait()
        return str(path)

    def check(self, path: str, expected: str = "holds", *more: str) -> Run:
        return self.time([self.options.abd, "check", path, *more], abd_answer, expected)

    def beside_konclude(
        self, label: str, make: Callable[[int], str], size: int, expected: str
    ) -> None:
        path = self.write("model.ofn", make, size)
        peer = self.time(
            [self.konclude, "consistency", "-w", "2", "-i", path], konclude_answer, expected
        )
        row(f"{label} {size:,}", self.check(path, expected), f"Konclude {peer}")

    def tree(self) -> None:
        for size in (30_000, 100_000):
            self.beside_konclude("tree", families.tree_owl, size, "holds")

    def fleet(self) -> None:
        self.beside_konclude("fleet", families.fleet_owl, 10_000, "holds")
        # With a target, FaCT++ tests consistency and that one class, and does not classify.
        query = f"TBox = {self.write('fleet.lisp', families.fleet_lisp, 10_000)}\nTarget = Vehicle"
        settings = self.scratch / "fact.conf"
        settings.write_text(f"[LeveLogger]\nallowedLevel = 0\n[Tuning]\n[Query]\n{query}\n")
        peer = self.time([self.fact, str(settings)], fact_answer, "holds")
        model = str(self.scratch / "model.ofn")
        row("fleet 10,000", self.check(model), f"FaCT++ {peer}")
        row("fleet 10,000, one thread", self.check(model, "holds", "--jobs", "1"))

    def count(self) -> None:
        for size in (10, 1_000_000_000):
            row(
                f"count {size:,}, SysML",
                self.check(self.write("count.sysml", families.count_sysml, size), "fails"),
            )
            row(
                f"count {size:,}, OWL",
                self.check(self.write("count.ofn", families.count_owl, size), "fails"),
            )

    def mass(self) -> None:
        for leaves in (100_000, 10_000):
            model = self.write("mass.sysml", families.mass_sysml, leaves)
            peer = self.time(
                [self.z3, self.write("mass.smt2", families.mass_smtlib, leaves)], z3_answer, "holds"
            )
            row(f"mass {leaves:,}", self.check(model, "holds", "--root", "product"), f"z3 {peer}")
        certificate = self.scratch / "mass.certificate"
        row(
            "mass 10,000, one thread",
            self.check(model, "holds", "--root", "product", "--jobs", "1"),
        )
        row("mass 10,000, every design and assertion", self.check(model))
        row("the same on one thread", self.check(model, "holds", "--jobs", "1"))
        row(
            "mass 10,000, with a certificate",
            self.check(model, "holds", "--root", "product", "--certificate", str(certificate)),
        )
        verified = self.time([self.options.abd, "verify", str(certificate)], abd_answer, "holds")
        row(
            "mass 10,000, verify",
            verified,
            f"{certificate.stat().st_size / Path(model).stat().st_size:.1f} times the model's bytes",
        )

    def small(self) -> None:
        row("a small model", self.check(str(REPOSITORY / "tests/models/vehicle.sysml")))

    def shapes(self) -> None:
        sizes = [
            (families.deep_chain, 10_000),
            (families.wide_assembly, 10_000),
            (families.specialisation_chain, 300),
            (families.wildcard_imports, 1_000),
            (families.many_claims, 1_000),
            (families.claims_on_parts, 1_000),
            (families.many_assertions, 1_000),
        ]
        for make, size in sizes:
            for scaled in (size, 10 * size):
                row(
                    f"{make.__name__.replace('_', ' ')} {scaled:,}",
                    self.check(self.write("shape.sysml", make, scaled)),
                )


def row(work: str, ours: Run, beside: str = "") -> None:
    print(f"| {work} | {ours} | {beside} |", flush=True)


def main() -> None:
    groups = ["tree", "fleet", "count", "mass", "small", "shapes"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of: {', '.join(groups)}")
    parser.add_argument("--abd", default=str(REPOSITORY / "target/release/abd"))
    parser.add_argument("--seconds", type=int, default=40, help="how long one run may take")
    options = parser.parse_args()
    if not (found := shutil.which(options.abd)):
        parser.error(f"there is no {options.abd}: build it with `cargo build --release`")
    options.abd = os.path.abspath(found)
    if unknown := set(options.groups) - set(groups):
        parser.error(f"no such group: {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options, Path(scratch))
        print("| Work | abd | Beside it |\n|---|---|---|")
        for group in options.groups or groups:
            getattr(bench, group)()


if __name__ == "__main__":
    main()
