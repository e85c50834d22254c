#!/usr/bin/env python3
"""Times the ontologies of `peers.py` with one more axiom, which makes them need a search."""

import argparse
import json
import resource
import subprocess
import tempfile
from pathlib import Path

import families

ROUNDS = 3


def with_axioms(ontology: str, axioms: list[str]) -> str:
    body, _, _ = ontology.rpartition(")")
    return body + "\n".join(axioms) + "\n)\n"


def cases() -> dict[str, str]:
    tree = families.tree_owl(10_000)
    fleet = families.fleet_owl(10_000)
    union = "SubClassOf(:Vehicle ObjectUnionOf(:Car :Van))"
    one_whole = [f"SubObjectPropertyOf(:p{part} :has)" for part in range(1, 300)]
    one_whole.append("InverseFunctionalObjectProperty(:has)")
    return {
        "tree of 10,000": tree,
        "  one property inverse-functional": with_axioms(
            tree, ["InverseFunctionalObjectProperty(:p1)"]
        ),
        "fleet of 10,000": fleet,
        "  one union": with_axioms(fleet, [union]),
        "tree of 300, one whole for each part": with_axioms(families.tree_owl(300), one_whole),
    }


def cpu_seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("abd", help="a release build")
    abd = parser.parse_args().abd
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.ofn"
        for name, ontology in cases().items():
            path.write_text(ontology)
            command = [abd, "check", str(path), "--format", "json", "--jobs", "1"]
            times = []
            for _ in range(ROUNDS):
                before = cpu_seconds_of_children()
                run = subprocess.run(command, capture_output=True, check=False)
                times.append(cpu_seconds_of_children() - before)
            verdict = json.loads(run.stdout)["consistent"]
            print(f"{name:40} {min(times):6.2f} s of CPU  consistent: {verdict}")


if __name__ == "__main__":
    main()
