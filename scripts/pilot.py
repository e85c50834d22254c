#!/usr/bin/env python3
"""Has the SysML v2 pilot implementation read the probes of well-formedness.

It fails if the pilot differs from a probe that has no note, or agrees with one that has.
"""

import argparse
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

REPOSITORY = Path(__file__).resolve().parent.parent
PROBES = REPOSITORY / "frontend/src/read/sysml2/validate/probes"
DRIVER = """
import java.nio.file.*;
import org.omg.sysml.interactive.SysMLInteractive;

public class Driver {
    public static void main(String[] arguments) throws Exception {
        var pilot = SysMLInteractive.createInstance();
        pilot.loadLibrary(arguments[0]);
        for (String model : Files.readAllLines(Path.of(arguments[1]))) {
            pilot.next(".sysml");
            pilot.parse(model);
            var issues = pilot.validate();
            System.out.println("said:" + (issues.isEmpty() ? "" : issues.get(0).getMessage()));
            pilot.removeResource();
        }
    }
}
"""


class Probe(NamedTuple):
    head: str
    model: str


def read_probes() -> list[Probe]:
    probes = []
    for path in sorted(PROBES.glob("*.txt")):
        for line in path.read_text(encoding="utf-8").splitlines():
            if line and not line.startswith("#"):
                head, model = line.split(": ", 1)
                probes.append(Probe(head, model.replace("«", "")))
    return probes


def ask_pilot(prefix: Path, probes: list[Probe]) -> list[str]:
    """The pilot's first message for each probe, which is empty if it has none."""
    kernel = prefix / "share/jupyter/kernels/sysml"
    with tempfile.TemporaryDirectory() as folder:
        driver = Path(folder, "Driver.java")
        driver.write_text(DRIVER)
        models = Path(folder, "models.txt")
        lines = [f"package Probe {{ private import ScalarValues::*; {it.model} }}\n" for it in probes]
        models.write_text("".join(lines), encoding="utf-8")
        jar = next(kernel.glob("*.jar"))
        paths = [jar, driver, kernel / "sysml.library", models]
        command = [str(prefix / "bin/java"), "-cp", *map(str, paths)]
        run = subprocess.run(command, capture_output=True, text=True, check=True)
    said = [line for line in run.stdout.splitlines() if line.startswith("said:")]
    return [line.removeprefix("said:") for line in said]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prefix", type=Path, help="a conda environment with jupyter-sysml-kernel")
    probes = read_probes()
    outcomes: Counter[str] = Counter()
    for probe, said in zip(probes, ask_pilot(parser.parse_args().prefix, probes), strict=True):
        is_valid = probe.head.startswith("valid")
        differs = is_valid == bool(said)
        if differs != ("(pilot" in probe.head):
            print(f"{probe.head}: {probe.model}\n    the pilot says: {said or 'nothing'}")
            outcomes["UNEXPECTED"] += 1
        elif differs:
            outcomes["only the pilot reports" if is_valid else "only abd reports"] += 1
        else:
            outcomes["neither reports" if is_valid else "both report"] += 1
    for outcome, count in sorted(outcomes.items()):
        print(f"{count:4} {outcome}")
    return int("UNEXPECTED" in outcomes)


if __name__ == "__main__":
    sys.exit(main())
