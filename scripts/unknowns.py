#!/usr/bin/env python3
"""Checks each folder as one model, and counts the designs and claims that stay `unknown`, by cause."""

import argparse
import json
import re
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parent.parent
PLACE = re.compile(r" \([^()]*:\d+\)")
QUOTATION = re.compile(r"`[^`]*`")
PREAMBLE = "it rests on something unsupported: "


@dataclass
class Tally:
    verdicts: Counter[str] = field(default_factory=Counter)
    causes: Counter[str] = field(default_factory=Counter)

    def add(self, verdict: str, reason: str) -> None:
        if verdict == "informal":
            return
        self.verdicts[verdict] += 1
        if verdict == "unknown":
            self.causes[cause(reason)] += 1

    def show(self, what: str) -> None:
        total = self.verdicts.total()
        decided = total - self.verdicts["unknown"]
        share = f" ({decided / total:.1%})" if total else ""
        counts = ", ".join(f"{count} {verdict}" for verdict, count in sorted(self.verdicts.items()))
        print(f"{what}: {decided} of {total} are not unknown{share}: {counts}")
        for text, count in self.causes.most_common():
            print(f"{count:5}  {text}")


def cause(reason: str) -> str:
    """A reason without its place and its names, so that reasons of one kind are counted together."""
    text = PLACE.sub("", reason.removeprefix(PREAMBLE))
    return text if QUOTATION.fullmatch(text) else QUOTATION.sub("`...`", text)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path, help="a folder or a file for each model")
    parser.add_argument("--abd", type=Path, default=REPOSITORY / "target/release/abd", help="the binary")
    arguments = parser.parse_args()
    designs = Tally()
    claims = Tally()
    for model in arguments.models:
        if not model.exists():
            sys.exit(f"{model} does not exist")
        command = [arguments.abd, "check", "--format", "json", "--", model]
        try:
            # The exit code only repeats the verdicts and the errors that the report has.
            run = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
        except OSError as error:
            sys.exit(f"cannot run {arguments.abd}: {error.strerror}")
        try:
            report = json.loads(run.stdout)
        except json.JSONDecodeError:
            sys.exit(f"{model} gave no report: {run.stderr.strip()}")
        for design in report["designs"]:
            designs.add(design["consistent"], design.get("reason", ""))
        for claim in report["claims"]:
            claims.add(claim["verdict"], claim.get("reason", ""))
    designs.show("Designs")
    claims.show("Formal claims")
    return 0


if __name__ == "__main__":
    sys.exit(main())
