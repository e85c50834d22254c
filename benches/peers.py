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
from functools import partial
from pathlib import Path
from typing import NamedTuple

import families

REPOSITORY = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "abd-peers"
LEAVES = (10_000, 100_000)


# From an exit code and the output to an answer.
Reader = Callable[[int, str], str]


class Job(NamedTuple):
    command: list[str]
    read: Reader
    expected: str = "holds"


class Run(NamedTuple):
    seconds: float
    megabytes: float
    is_stopped: bool

    def __str__(self) -> str:
        over = "over " if self.is_stopped else ""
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

    def once(self, job: Job) -> Run:
        with tempfile.TemporaryFile("w+") as output:
            start = time.perf_counter()
            process = subprocess.Popen(job.command, stdout=output, stderr=output, cwd=self.scratch)
            timer = threading.Timer(self.options.seconds, process.kill)
            timer.start()
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            timer.cancel()
            output.seek(0)
            answer = job.read(os.waitstatus_to_exitcode(status), output.read(1 << 20))
        is_stopped = seconds >= self.options.seconds
        if answer != job.expected and not is_stopped:
            sys.exit(f"{' '.join(job.command)}: expected {job.expected}, got {answer}")
        return Run(seconds, usage.ru_maxrss / 1024, is_stopped)

    def race(self, *jobs: Job) -> list[Run]:
        """The fastest run of each. They take turns, so that a busy spell slows them all.

        A turn is two runs, since a virtual machine may be slow to give the first one its memory.
        """
        runs: list[list[Run]] = [[] for _ in jobs]
        for _ in range(self.options.rounds):
            for job, own in zip(jobs, runs, strict=True):
                for _ in range(2):
                    if not any(run.is_stopped for run in own):
                        own.append(self.once(job))
        return [min(own) for own in runs]

    def write(self, name: str, make: Callable[[int], str], size: int) -> str:
        """Generates in a child, since a peak of this process would count for those that it starts."""
        path = self.scratch / name
        if os.fork() == 0:
            path.write_text(make(size))
            os._exit(0)
        os.wait()
        return str(path)

    def check(self, *arguments: str, expected: str = "holds") -> Job:
        return Job([self.options.abd, "check", *arguments], abd_answer, expected)

    def konclude_on(self, path: str, expected: str = "holds") -> Job:
        return Job([self.konclude, "consistency", "-w", "2", "-i", path], konclude_answer, expected)

    def fact_on(self, path: str) -> Job:
        # With a target, FaCT++ tests consistency and that one class, and does not classify.
        query = f"TBox = {path}\nTarget = Vehicle"
        settings = self.scratch / "fact.conf"
        settings.write_text(f"[LeveLogger]\nallowedLevel = 0\n[Tuning]\n[Query]\n{query}\n")
        return Job([self.fact, str(settings)], fact_answer)

    def tree(self) -> None:
        for size in (30_000, 100_000):
            model = self.write("tree.ofn", families.tree_owl, size)
            ours, peer = self.race(self.check(model), self.konclude_on(model))
            row(f"tree {size:,}", ours, "Konclude", peer)

    def fleet(self) -> None:
        model = self.write("fleet.ofn", families.fleet_owl, 10_000)
        ours, alone, fact, konclude = self.race(
            self.check(model),
            self.check(model, "--jobs", "1"),
            self.fact_on(self.write("fleet.lisp", families.fleet_lisp, 10_000)),
            self.konclude_on(model),
        )
        for name, other in [("FaCT++", fact), ("Konclude", konclude), ("one thread", alone)]:
            row("fleet 10,000", ours, name, other)

    def twins(self) -> None:
        """The tree and the fleet, with axioms that their plainest model may not meet."""
        trees = {
            "every property inverse-functional": families.one_whole_each,
            "one inverse-functional superproperty": families.one_whole_in_all,
        }
        for name, tree in trees.items():
            twins: list[tuple[str, Callable[[int], str], str]] = [
                ("", tree, "holds"),
                (", one contradiction", partial(families.contradicted, tree), "fails"),
            ]
            for remark, make, expected in twins:
                model = self.write("twin.ofn", make, 30_000)
                ours, peer = self.race(
                    self.check(model, expected=expected), self.konclude_on(model, expected)
                )
                row(f"tree 30,000, {name}{remark}", ours, "Konclude", peer)
        model = self.write("twin.ofn", families.union_fleet_owl, 10_000)
        ours, fact, konclude = self.race(
            self.check(model),
            self.fact_on(self.write("twin.lisp", families.union_fleet_lisp, 10_000)),
            self.konclude_on(model),
        )
        for name, other in [("FaCT++", fact), ("Konclude", konclude)]:
            row("fleet 10,000, one union", ours, name, other)

    def count(self) -> None:
        for name, make in [
            ("count.sysml", families.count_sysml),
            ("count.ofn", families.count_owl),
        ]:
            models = [self.write(f"{size}-{name}", make, size) for size in (10, 1_000_000_000)]
            few, many = self.race(*(self.check(model, expected="fails") for model in models))
            row(f"{name}, 10", few, "10^9", many)

    def mass(self) -> None:
        model, large = (
            self.write(f"{leaves}.sysml", families.mass_sysml, leaves) for leaves in LEAVES
        )
        sums = [self.write(f"{leaves}.smt2", families.mass_smtlib, leaves) for leaves in LEAVES]
        root, certificate = ["--root", "product"], self.scratch / "mass.certificate"
        others = {
            "z3": Job([self.z3, sums[0]], z3_answer),
            "one thread": self.check(model, *root, "--jobs", "1"),
            "every design and assertion": self.check(model),
            "with a certificate": self.check(model, *root, "--certificate", str(certificate)),
            "verify": Job([self.options.abd, "verify", str(certificate)], abd_answer),
            "100,000": self.check(large, *root),
            "z3 on 100,000": Job([self.z3, sums[1]], z3_answer),
        }
        ours, *runs = self.race(self.check(model, *root), *others.values())
        for name, other in zip(others, runs, strict=True):
            row("mass 10,000", ours, name, other)
        ratio = certificate.stat().st_size / Path(model).stat().st_size
        print(f"| its certificate | {ratio:.1f} times the model's bytes | | | |")

    def small(self) -> None:
        (ours,) = self.race(self.check(str(REPOSITORY / "tests/models/vehicle.sysml")))
        print(f"| a small model | {ours} | | | |")

    def shapes(self) -> None:
        sizes = [
            (families.deep_chain, 10_000),
            (families.wide_assembly, 10_000),
            (families.specialisation_chain, 10_000),
            (families.wildcard_imports, 1_000),
            (families.many_claims, 1_000),
            (families.claims_on_parts, 1_000),
            (families.many_assertions, 1_000),
        ]
        for make, size in sizes:
            models = [self.write(f"{scaled}.sysml", make, scaled) for scaled in (size, 10 * size)]
            small, large = self.race(*map(self.check, models))
            row(f"{make.__name__.replace('_', ' ')} {size:,}", small, f"{10 * size:,}", large)


def row(work: str, ours: Run, name: str, other: Run) -> None:
    slower, larger = other.seconds / ours.seconds, other.megabytes / ours.megabytes
    print(f"| {work} | {ours} | {name}: {other} | {slower:.2f} | {larger:.2f} |", flush=True)


def main() -> None:
    groups = ["tree", "fleet", "twins", "count", "mass", "small", "shapes"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of: {', '.join(groups)}")
    parser.add_argument("--abd", default=str(REPOSITORY / "target/release/abd"))
    parser.add_argument("--seconds", type=int, default=40, help="how long one run may take")
    parser.add_argument("--rounds", type=int, default=3, help="how many turns each command gets")
    options = parser.parse_args()
    if not (found := shutil.which(options.abd)):
        parser.error(f"there is no {options.abd}: build it with `cargo build --release`")
    options.abd = os.path.abspath(found)
    if unknown := set(options.groups) - set(groups):
        parser.error(f"no such group: {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options, Path(scratch))
        print("| Work | abd | Beside it | Ratio of times | Of memory |\n|---|---|---|---|---|")
        for group in options.groups or groups:
            getattr(bench, group)()


if __name__ == "__main__":
    main()
