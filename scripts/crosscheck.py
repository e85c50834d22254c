#!/usr/bin/env python3
"""Have HermiT, z3, steputils and reqif read abd's exports, and fail if they disagree with abd.

Each question is whether some individual exists. An export says no more than its model, so a peer's
"no" is always binding. Its "yes" is binding only where the export left nothing out.
"""

import argparse
import importlib
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

REPOSITORY = Path(__file__).resolve().parent.parent
BUNDLED = ["theories", "proofs", "tests/models"]
SUFFIXES = {".abd", ".sysml", ".ofn", ".reqif", ".reqifz"}
PACKAGES = ["owlready2", "reqif", "steputils", "z3-solver"]
OUTCOMES = ["agree", "beyond the export", "undecided", "DISAGREE"]
AGREE, BEYOND, UNDECIDED, DISAGREE = OUTCOMES
# After running out of time this often on a model, a peer is spared the rest of that search.
PATIENCE = 3

# Whether an individual exists that fails a claim, and one that meets it. None is not known.
CLAIM_WITNESSES: dict[str, tuple[bool | None, bool | None]] = {
    "proved": (False, None),
    "refuted": (None, False),
    "open": (True, None),
    "vacuous": (False, None),
}
# Whether a search is for a model or a proof, and the option that suits it.
Z3_SEARCHES = [
    (False, "(set-option :smt.mbqi false)"),
    (True, "(set-option :smt.ematching false)"),
    (True, "(set-option :smt.ematching true)"),
]
CAN_BE_BUILT = {"proved": True, "refuted": False}


@dataclass(frozen=True)
class Run:
    """The command under test, its peers, and a scratch folder."""

    abd: Path
    peers: Path
    scratch: Path
    seconds: int

    def export(self, model: Path, form: str) -> str:
        return output([self.abd, "export", model, "--to", form], accepted={0, 2})


@dataclass(frozen=True)
class Expectation:
    """What abd says of one question in an export."""

    name: str
    exists: bool
    # An SMT-LIB formula on `value` that the individual must also meet.
    condition: str = "true"


Results = Iterator[tuple[str, str]]


def output(command: list[str | Path], accepted: set[int]) -> str:
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if done.returncode not in accepted:
        sys.exit(f"{command[0]} exited with {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


def install_peers(cache: Path) -> Path:
    """The folder that holds the peers' packages."""
    folder = cache / "+".join(PACKAGES)
    if not folder.exists():
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as scratch:
            staged = Path(scratch, "packages")
            output([sys.executable, "-m", "pip", "install", "--target", staged, *PACKAGES], {0})
            staged.rename(folder)
    return folder


def real(text: str) -> str:
    value = Fraction(text)
    size = f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
    return f"(- {size})" if value < 0 else size


def expectations(run: Run, model: Path) -> dict[str, Expectation]:
    """abd's answers, under the ids that the exports give them.

    They come from a certificate, whose designs and claims are in the theory's order.
    """
    certificate = run.scratch / "model.cert"
    certificate.unlink(missing_ok=True)
    output([run.abd, "check", model, "--certificate", certificate], {0, 1, 2, 3})
    report = json.loads(output([run.abd, "verify", certificate, "--format", "json"], {0}))
    known: list[tuple[str, str, bool | None]] = [
        ("theory", "the model as a whole", CAN_BE_BUILT.get(report["consistent"]))
    ]
    bounds: dict[str, Expectation] = {}
    for number, design in enumerate(report["designs"], 1):
        known.append((f"design{number}", design["name"], CAN_BE_BUILT.get(design["consistent"])))
        bounds |= out_of_bounds(f"design{number}", design)
    for number, claim in enumerate(report["claims"], 1):
        fails, holds = CLAIM_WITNESSES.get(claim["verdict"], (None, None))
        known.append((f"claim{number}.fails", claim["name"], fails))
        known.append((f"claim{number}.holds", claim["name"], holds))
    return {key: Expectation(name, it) for key, name, it in known if it is not None} | bounds


def out_of_bounds(key: str, design: dict[str, Any]) -> dict[str, Expectation]:
    """No instance has a value outside the range that abd reports."""
    names = Counter(value["name"] for value in design["values"])
    found = {}
    # The number of parts is listed as a value, and no export asks for it.
    del names["parts"]
    for value in (value for value in design["values"] if names[value["name"]] == 1):
        sides = [("<", value["min"]), (">", value["max"])]
        beyond = " ".join(f"({sign} value {real(end)})" for sign, end in sides if "*" not in end)
        name = f"the bounds on {design['name']}.{value['name']}"
        found[f"{key}.value {value['name']}"] = Expectation(name, False, f"(or false {beyond})")
    return found


def compare(ours: bool, theirs: bool | None, is_exact: bool) -> str:
    if theirs is None:
        return UNDECIDED
    if theirs == ours:
        return AGREE
    return DISAGREE if ours or is_exact else BEYOND


def peer_output(run: Run, command: list[str | Path]) -> str | None:
    """All that a peer prints, or None if it takes too long."""
    try:
        done = subprocess.run(command, capture_output=True, timeout=run.seconds, check=False)
    except subprocess.TimeoutExpired:
        return None
    return (done.stdout + done.stderr).decode(errors="replace")


def ask_z3(run: Run, script: str) -> bool | None:
    path = run.scratch / "question.smt2"
    path.write_text(script, encoding="utf-8")
    limits = ["-memory:1000", f"-T:{run.seconds}"]
    printed = peer_output(run, [run.peers / "bin" / "z3", *limits, path])
    if printed is None or "out of memory" in printed or "timeout" in printed:
        return None
    if printed.strip() not in ("sat", "unsat", "unknown"):
        sys.exit(f"z3 cannot read an export:\n{printed}")
    return {"sat": True, "unsat": False}.get(printed.strip())


def check_with_z3(run: Run, model: Path, expected: dict[str, Expectation]) -> Results:
    axioms, *questions = run.export(model, "smtlib").split('\n(echo "')
    is_exact = "\n; Opaque: " not in axioms
    timeouts: Counter[tuple[str, bool]] = Counter()
    for question in questions:
        heading, body = question.split('")\n', 1)
        key, name = heading.split(" ", 1)
        if ".value" in key:
            key = f"{key.split('.')[0]}.value {name.split('::')[-1]}"
        if (ours := expected.get(key)) is None:
            continue
        body = body.replace("(check-sat)", f"(assert {ours.condition})\n(check-sat)")
        theirs = None
        for sought, option in sorted(Z3_SEARCHES, key=lambda search: search[0] != ours.exists):
            if theirs is None and timeouts[option, ours.exists] < PATIENCE:
                started = time.monotonic()
                # Only a model with small collections is a real one.
                script = f"{option}\n{axioms}{'(assert listed)' if sought else ''}\n{body}"
                theirs = sought if ask_z3(run, script) == sought else None
                timeouts[option, ours.exists] += time.monotonic() - started >= run.seconds
        yield compare(ours.exists, theirs, is_exact), ours.name


def ask_hermit(run: Run, ontology: Path, iri: str) -> bool | None:
    home = run.peers / "owlready2" / "hermit"
    java = ["java", "-Xss256m", "-Xmx1g", "-cp", f"{home}{os.pathsep}{home / 'HermiT.jar'}"]
    main = "org.semanticweb.HermiT.cli.CommandLine"
    printed = peer_output(run, [*java, main, f"-k<{iri}>", ontology.as_uri()])
    if printed is None or "OutOfMemoryError" in printed:
        return None
    if "InconsistentOntologyException" in printed or printed.endswith(" is not satisfiable.\n"):
        return False
    if printed.endswith(" is satisfiable.\n") and "was not declared" not in printed:
        return True
    sys.exit(f"HermiT cannot read an export:\n{printed[:4000]}")


def check_with_hermit(run: Run, model: Path, expected: dict[str, Expectation]) -> Results:
    text = run.export(model, "owl")
    ontology = run.scratch / "model.ofn"
    ontology.write_text(text, encoding="utf-8")
    is_exact = "\nAnnotation(abd:leftOut " not in text
    # HermiT lists individuals, and holds a cardinality in 32 bits.
    can_read = not re.search(r"^[^A\n].*Cardinality\(\d{10}", text, re.MULTILINE)
    undecided: Counter[bool] = Counter()
    for key, ours in expected.items():
        if key == "theory":
            iri = "http://www.w3.org/2002/07/owl#Thing"
        elif f"\nDeclaration(Class(abd:{key}))" in text:
            iri = f"urn:abd:{key}"
        else:
            yield BEYOND, ours.name
            continue
        is_asked = can_read and undecided[ours.exists] < PATIENCE
        theirs = ask_hermit(run, ontology, iri) if is_asked else None
        undecided[ours.exists] += theirs is None
        yield compare(ours.exists, theirs, is_exact), ours.name


def check_with_steputils(run: Run, model: Path, _: dict[str, Expectation]) -> Results:
    """It must find each version of a requirement, with its text and its assignments."""
    if str(run.peers) not in sys.path:
        sys.path.append(str(run.peers))
    p21 = importlib.import_module("steputils.p21")
    instances = p21.loads(run.export(model, "step")).data[0].instances

    def parameters(entity: str) -> dict[str, Any]:
        return {key: it.entity.params for key, it in instances.items() if it.entity.name == entity}

    products, views = parameters("REQUIREMENT"), parameters("REQUIREMENT_VIEW_DEFINITION")
    assigned = Counter(views[one[2]][5] for one in parameters("REQUIREMENT_ASSIGNMENT").values())
    report = output([run.abd, "requirements", model, "--format", "json"], {0, 1, 2, 3})
    ours, versions = json.loads(report)["requirements"], parameters("REQUIREMENT_VERSION")
    if len(ours) != len(versions):
        yield DISAGREE, "the number of requirements"
    for requirement, (key, (version, own, product)) in zip(ours, versions.items()):
        texts = [it for it in (own, products[product][2]) if not p21.is_unset_parameter(it)]
        theirs = (version, texts[0] if texts else None, assigned[key])
        wanted = (
            requirement["version"] or "/IGNORE",
            requirement["text"],
            len(requirement["assigned_to"]),
        )
        yield AGREE if theirs == wanted else DISAGREE, requirement["name"]


def check_with_reqif(run: Run, model: Path, _: dict[str, Expectation]) -> Results:
    """It must find each requirement's verdict, and each identifier that came in."""
    if str(run.peers) not in sys.path:
        sys.path.append(str(run.peers))
    parser = importlib.import_module("reqif.parser")

    def contents(path: Path) -> list[Any]:
        if path.suffix == ".reqifz":
            bundles = parser.ReqIFZParser.parse(str(path)).reqif_bundles.values()
        else:
            bundles = [parser.ReqIFParser.parse(str(path))]
        return [it.core_content.req_if_content for it in bundles]

    export = run.scratch / "export.reqifz"
    export.unlink(missing_ok=True)
    output([run.abd, "export", model, "--to", "reqif", "--output", export], {0, 2})
    identifiers, theirs = set(), Counter[str]()
    for content in contents(export):
        types = [getattr(it, "attribute_definitions", None) for it in content.spec_types or []]
        names = {it.identifier: it.long_name for own in types for it in own or []}
        for one in content.spec_objects or []:
            identifiers.add(one.identifier)
            theirs.update(
                it.value for it in one.attributes if names.get(it.definition_ref) == "abd.Verdict"
            )
    report = output([run.abd, "requirements", model, "--format", "json"], {0, 1, 2, 3})
    ours = Counter(it["satisfied"] for it in json.loads(report)["requirements"])
    for verdict in sorted(ours | theirs):
        yield AGREE if ours[verdict] == theirs[verdict] else DISAGREE, f"how many are {verdict}"
    for content in contents(model) if model.suffix.startswith(".reqif") else []:
        for one in content.spec_objects or []:
            yield AGREE if one.identifier in identifiers else DISAGREE, one.identifier


CHECKS: dict[str, Callable[[Run, Path, dict[str, Expectation]], Results]] = {
    "HermiT": check_with_hermit,
    "z3": check_with_z3,
    "steputils": check_with_steputils,
    "reqif": check_with_reqif,
}


def summary(counts: Counter[str]) -> str:
    return ", ".join(f"{counts[one]} {one}" for one in OUTCOMES if counts[one]) or "nothing to ask"


def models(paths: list[Path]) -> list[Path]:
    """Each file is a model of its own."""
    folders = [path for path in paths if path.is_dir()]
    inside = [file for folder in folders for file in folder.rglob("*") if file.suffix in SUFFIXES]
    return [path for path in paths if path not in folders] + sorted(inside)


def parse_arguments() -> argparse.Namespace:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "abd-crosscheck"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="models (default: the bundled ones)")
    parser.add_argument("--abd", type=Path, default=REPOSITORY / "target/release/abd")
    parser.add_argument("--cache", type=Path, default=cache, help="where peers are installed")
    parser.add_argument("--peer", action="append", choices=CHECKS, help="ask only this one")
    parser.add_argument("--seconds", type=int, default=5, help="a peer's time for each question")
    parser.add_argument("--verbose", action="store_true", help="list every outcome")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    if not arguments.abd.is_file():
        sys.exit(f"{arguments.abd} is missing: run `cargo build --release`, or pass --abd")
    bundled = [REPOSITORY / folder for folder in BUNDLED if (REPOSITORY / folder).is_dir()]
    totals: dict[str, Counter[str]] = {peer: Counter() for peer in arguments.peer or CHECKS}
    with tempfile.TemporaryDirectory() as scratch:
        peers = install_peers(arguments.cache)
        run = Run(arguments.abd.resolve(), peers, Path(scratch), arguments.seconds)
        for model in models(arguments.paths or bundled):
            expected = expectations(run, model)
            for peer, total in totals.items():
                results = list(CHECKS[peer](run, model, expected))
                counts = Counter(outcome for outcome, _ in results)
                print(f"{model.name}, {peer}: {summary(counts)}", flush=True)
                for outcome, name in results:
                    if arguments.verbose or outcome == DISAGREE:
                        print(f"  {outcome}: {name}")
                total += counts
    for peer, total in totals.items():
        print(f"In all, {peer}: {summary(total)}")
    # A peer that confirms nothing has checked nothing.
    return int(any(total[DISAGREE] or not total[AGREE] for total in totals.values()))


if __name__ == "__main__":
    sys.exit(main())
