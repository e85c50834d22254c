"""Drops each named assumption in turn, and tabulates the verdicts that move.

usage: python assumptions.py FOLDER

Each file in the folder is a model of its own.
"""

import sys
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import abd

SUFFIXES = (".sysml", ".kerml", ".xmi", ".mdzip", ".uml")


class Move(NamedTuple):
    assumption: str
    model: str
    question: str
    before: str
    after: str


def verdicts(result: abd.CheckResult) -> dict[str, str]:
    """By question. Claims with one name and one subject are numbered."""
    found = {f"{design.name} can be built": str(design.consistent) for design in result.designs}
    repeats: Counter[str] = Counter()
    for claim in result.claims:
        question = f"{claim.name} for {claim.subject}"
        repeats[question] += 1
        if repeats[question] > 1:
            question += f" ({repeats[question]})"
        found[question] = str(claim.verdict)
    return found


def moves(model: Path) -> list[Move]:
    before = verdicts(abd.check(model))
    found = []
    for assumption in abd.ASSUMPTIONS:
        after = verdicts(abd.check(model, without=assumption))
        for question in before | after:
            old = before.get(question, "not asked")
            new = after.get(question, "not asked")
            if old != new:
                found.append(Move(assumption, model.name, question, old, new))
    return found


def main(folder: Path) -> None:
    found = []
    for model in sorted(path for path in folder.iterdir() if path.suffix in SUFFIXES):
        try:
            found += moves(model)
        except abd.InputError as error:
            print(f"left out: {error.diagnostics[0]}", file=sys.stderr)
    for assumption in abd.ASSUMPTIONS:
        own = [move for move in found if move.assumption == assumption]
        print(f"{assumption:18}{len(own):3} moved")
        for move in own:
            print(f"  {move.before:>7} -> {move.after:8} {move.model}: {move.question}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
