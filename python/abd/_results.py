"""What each command returns."""

from __future__ import annotations

from abc import ABC, abstractmethod
from html import escape
from typing import Any

from ._items import (
    Claim,
    Conflict,
    Design,
    Diagnostic,
    Fault,
    Front,
    NotChecked,
    Optimum,
    Requirement,
    Rule,
    Subsumption,
    Unit,
    rules,
)
from ._table import NO_MATHS, Table
from ._values import Json, Verdict

OUTCOMES = ("passed", "failed", "bad input", "undecided")

# A notebook stores what it shows, and a full report can have millions of lines.
REPORT_SHOWN = 20_000


class Result(ABC):
    """What a command found. It is true if the command passed, and `str` gives the text report."""

    def __init__(self, exit_code: int, data: Json, text: str) -> None:
        self.exit_code: int = exit_code
        """0 if it passed, 1 for a failure, 2 for bad input, and 3 for something undecided."""
        self.json: dict[str, Any] = data
        """The whole report, as `--format json` writes it."""
        self.diagnostics: Table[Diagnostic] = Table(map(Diagnostic._read, data["diagnostics"]))
        self.not_checked: Table[NotChecked] = Table(
            map(NotChecked._read, data.get("not_checked", []))
        )
        self._text = text
        self._read(data)

    @abstractmethod
    def _read(self, data: Json) -> None: ...

    @abstractmethod
    def _tables(self) -> dict[str, Table[Any]]:
        """By their headings. The first is the main one."""

    def _remarks(self) -> list[str | None]:
        """What the tables do not say, and a reader must not miss."""
        return []

    @property
    def passed(self) -> bool:
        return self.exit_code == 0

    def rows(self, *, floats: bool = False) -> list[dict[str, Any]]:
        """The rows of the result's main table. See `Table.rows`."""
        return next(iter(self._tables().values())).rows(floats=floats)

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return self._text.rstrip("\n")

    def __repr__(self) -> str:
        sizes = [f"{name.lower()}: {len(it)}" for name, it in self._tables().items() if it]
        return f"<{type(self).__name__} {', '.join([OUTCOMES[self.exit_code], *sizes])}>"

    def _repr_html_(self) -> str:
        parts = [f"<p><strong>{OUTCOMES[self.exit_code].capitalize()}</strong></p>"]
        parts += [f"<p>{escape(remark)}</p>" for remark in self._remarks() if remark]
        tables = self._tables()
        tables["Diagnostics"] = self.diagnostics
        tables["Not checked"] = self.not_checked
        parts += [f"<h4>{name}</h4>{it._repr_html_()}" for name, it in tables.items() if it]
        report = self._text[:REPORT_SHOWN] + ("…" if len(self._text) > REPORT_SHOWN else "")
        parts.append(f"<details><summary>Report</summary><pre>{escape(report)}</pre></details>")
        return f'<div class="{NO_MATHS}">{"".join(parts)}</div>'


class CheckResult(Result):
    """The claims and the designs of a model. Its rows are the claims."""

    claims: Table[Claim]
    designs: Table[Design]
    consistent: Verdict
    """Of the theory as a whole."""
    clash: Table[Rule]
    """What makes the theory as a whole inconsistent."""

    def _read(self, data: Json) -> None:
        self.claims = Table(map(Claim._read, data["claims"]))
        self.designs = Table(map(Design._read, data["designs"]))
        self.consistent = Verdict(data["consistent"])
        self.clash = rules(data, "clash")

    def _tables(self) -> dict[str, Table[Any]]:
        return {"Claims": self.claims, "Designs": self.designs, "Clash": self.clash}

    def _remarks(self) -> list[str | None]:
        if self.consistent == Verdict.PROVED:
            return []
        return [f"The consistency of the theory as a whole is {self.consistent}."]


class TradeResult(Result):
    """A trade study. Its rows are the points of the front if it has one, or else the optima."""

    root: str
    optima: Table[Optimum]
    front: Front | None
    conditions: Table[Rule]
    """The requirements and the conditions that each implementation here meets."""
    not_imposed: Table[Rule]
    """The requirements that the search did not take into account."""

    def _read(self, data: Json) -> None:
        self.root = data["root"]
        self.optima = Table(map(Optimum._read, data["optima"]))
        self.front = Front._read(data["front"], self.optima) if "front" in data else None
        self.conditions = rules(data, "conditions")
        self.not_imposed = rules(data, "not_imposed")

    def _tables(self) -> dict[str, Table[Any]]:
        tables: dict[str, Table[Any]] = {"Pareto front": self.front.points} if self.front else {}
        tables["Optima"] = self.optima
        return tables | {"Conditions": self.conditions, "Not imposed": self.not_imposed}

    def _remarks(self) -> list[str | None]:
        if self.front is None:
            return []
        return [f"That the front is complete is {self.front.complete}.", self.front.reason]


class RequirementsResult(Result):
    """A model's requirements, and how they bear on each other. Its rows are the requirements."""

    requirements: Table[Requirement]
    conflicts: Table[Conflict]
    all_conflicts_found: bool
    subsumptions: Table[Subsumption]
    all_pairs_compared: bool
    integrity: Table[Fault]

    def _read(self, data: Json) -> None:
        self.requirements = Table(map(Requirement._read, data["requirements"]))
        self.conflicts = Table(map(Conflict._read, data["conflicts"]))
        self.all_conflicts_found = data["all_conflicts_found"]
        self.subsumptions = Table(map(Subsumption._read, data["subsumptions"]))
        self.all_pairs_compared = data["all_pairs_compared"]
        self.integrity = Table(map(Fault._read, data["integrity"]))

    def _tables(self) -> dict[str, Table[Any]]:
        return {
            "Requirements": self.requirements,
            "Conflicts": self.conflicts,
            "Subsumptions": self.subsumptions,
            "Integrity": self.integrity,
        }

    def _remarks(self) -> list[str | None]:
        return [
            None if self.all_conflicts_found else "There may be other conflicts.",
            None if self.all_pairs_compared else "There may be other subsumptions.",
        ]


class ConformResult(Result):
    """Built units, held to their design. Its rows are the units."""

    root: str
    units: Table[Unit]
    informal: Table[Rule]
    """The root's requirements that are prose, in whole or in part."""

    def _read(self, data: Json) -> None:
        self.root = data["root"]
        self.units = Table(map(Unit._read, data["instances"]))
        self.informal = rules(data, "informal")

    def _tables(self) -> dict[str, Table[Any]]:
        return {"Units": self.units, "Informal": self.informal}


class VerifyResult(Result):
    """What a certificate shows. Its rows are the units of a fleet, or else the claims.

    A certificate passes if it is accepted, whatever the verdicts in it are.
    """

    accepted: bool
    rejection: str | None
    compared: bool
    """Whether the certificate was compared with a model."""
    differences: tuple[str, ...]
    unconfirmed: tuple[str, ...]
    claims: Table[Claim]
    designs: Table[Design]
    units: Table[Unit]
    left_out: Table[Claim]
    """The model's claims that the certificate does not answer."""

    def _read(self, data: Json) -> None:
        self.accepted = data["accepted"]
        self.rejection = data.get("rejection")
        self.compared = data["compared"]
        self.differences = tuple(data["differences"])
        self.unconfirmed = tuple(data.get("unconfirmed", []))
        self.claims = Table(map(Claim._read, data.get("claims", [])))
        self.designs = Table(map(Design._read, data.get("designs", [])))
        self.units = Table(map(Unit._read, data.get("instances", [])))
        self.left_out = Table(map(Claim._read, data["left_out"]))

    def _tables(self) -> dict[str, Table[Any]]:
        tables: dict[str, Table[Any]] = {"Units": self.units} if self.units else {}
        return tables | {"Claims": self.claims, "Designs": self.designs, "Left out": self.left_out}

    def _remarks(self) -> list[str | None]:
        if not self.accepted:
            return [f"The certificate is rejected: {self.rejection}", *self.differences]
        return [
            "The certificate is accepted.",
            None if self.compared else "It was not compared with a model.",
            "Its units were not compared with a parts list."
            if self.json.get("units_compared") is False
            else None,
            *(f"Not confirmed: {statement}" for statement in self.unconfirmed),
        ]
