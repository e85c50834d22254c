"""What the results list. Each class reads its own part of a JSON report."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction

from ._table import NO_RANGE, Cells, Item, Setting, Table
from ._values import Json, Place, Range, Verdict, number

STRUCTURE = ("decomposition", "design", "detailed", "template", "connected")


def optional_place(data: Json) -> Place | None:
    return Place._read(data) if "file" in data else None


def optional_verdict(data: Json, key: str) -> Verdict | None:
    return Verdict(data[key]) if key in data else None


def settings(data: list[Json]) -> Table[Setting]:
    return Table(map(Setting._read, data))


def rules(data: Json, key: str) -> Table[Rule]:
    return Table(map(Rule._read, data.get(key, [])))


@dataclass(frozen=True)
class Diagnostic(Item):
    """An error or a warning about the input."""

    severity: str
    code: str
    message: str
    help: str | None
    place: Place

    def __str__(self) -> str:
        advice = f" ({self.help})" if self.help else ""
        return f"{self.place}:{self.place.column}: {self.message}{advice}"

    @classmethod
    def _read(cls, data: Json) -> Diagnostic:
        place = Place._read(data)
        return cls(data["severity"], data["code"], data["message"], data.get("help"), place)


@dataclass(frozen=True)
class NotChecked(Item):
    """A construct that no verdict accounts for."""

    kind: str
    name: str
    place: Place

    @classmethod
    def _read(cls, data: Json) -> NotChecked:
        return cls(data["kind"], data["name"], Place._read(data))


@dataclass(frozen=True)
class Rule(Item):
    """A declaration or a condition, in the source's words. Its `name` may be empty."""

    name: str
    text: str
    place: Place

    def __str__(self) -> str:
        return self.text

    @classmethod
    def _read(cls, data: Json) -> Rule:
        return cls(data.get("name", ""), data["text"], Place._read(data))


@dataclass(frozen=True)
class Counterexample:
    """An implementation that fails: what it chooses, and what the claim then compares."""

    choices: Table[Setting]
    values: Table[Setting]

    @classmethod
    def _find(cls, owner: Json) -> Counterexample | None:
        data = owner.get("counterexample")
        return None if data is None else cls(settings(data["choices"]), settings(data["values"]))


@dataclass(frozen=True)
class Claim(Item):
    """A claim about a subject. A table also finds it by its requirement's `id`."""

    name: str
    id: str | None
    subject: str
    verdict: Verdict
    assumptions: tuple[str, ...]
    """The named assumptions that the verdict used."""
    text: str
    reason: str | None
    margin: Range | None
    """How far the comparison is from failing. It is negative where the claim fails."""
    limit: Range | None
    counterexample: Counterexample | None
    place: Place | None

    @classmethod
    def _read(cls, data: Json) -> Claim:
        margin = data.get("margin")
        return cls(
            name=data["name"],
            id=data.get("id"),
            subject=data["subject"],
            verdict=Verdict(data["verdict"]),
            assumptions=tuple(data.get("assumptions", [])),
            text=data.get("text", ""),
            reason=data.get("reason", data.get("why")),
            margin=Range._read(margin) if margin else None,
            limit=Range._read(margin["limit"], margin["unit"]) if margin else None,
            counterexample=Counterexample._find(data),
            place=optional_place(data),
        )

    def _cells(self) -> list[Cells]:
        example = self.counterexample
        cells: Cells = {
            "name": self.name,
            "id": self.id,
            "subject": self.subject,
            "verdict": self.verdict,
            "margin": self.margin or NO_RANGE,
            "counterexample": (*example.choices, *example.values) if example else None,
            "assumptions": self.assumptions,
            "reason": self.reason,
            "place": self.place,
        }
        return [cells]


@dataclass(frozen=True)
class Design(Item):
    """A definition or a usage, and its totals. A design that cannot be built has no totals."""

    name: str
    consistent: Verdict
    """Whether it can be built."""
    parts: Range | None
    values: dict[str, Range] = field(hash=False)
    structure: dict[str, Verdict] = field(hash=False)
    assumptions: tuple[str, ...]
    clash: Table[Rule]
    """The declarations that together leave it no instance."""
    reason: str | None
    place: Place | None

    @classmethod
    def _read(cls, data: Json) -> Design:
        return cls(
            name=data["name"],
            consistent=Verdict(data["consistent"]),
            parts=Range._read(data["parts"]) if "parts" in data else None,
            values={value["name"]: Range._read(value) for value in data["values"]},
            structure={key: Verdict(data[key]) for key in STRUCTURE if key in data},
            assumptions=tuple(data.get("assumptions", [])),
            clash=rules(data, "clash"),
            reason=data.get("reason", data.get("why")),
            place=optional_place(data),
        )

    def _cells(self) -> list[Cells]:
        """One row for its count of parts, and one for each value."""
        totals = [("parts", self.parts)] if self.parts else []
        totals.extend(self.values.items())
        return [
            {
                "name": self.name,
                "consistent": self.consistent,
                "total": total,
                "range": bounds,
                "assumptions": self.assumptions,
                "clash": self.clash,
                "reason": self.reason,
            }
            for total, bounds in totals or [("", NO_RANGE)]
        ]


@dataclass(frozen=True)
class Optimum(Item):
    """The best implementation that was found for one objective."""

    name: str
    direction: str
    verdict: Verdict
    """`proved` if no implementation is better, and `refuted` if none meets the conditions."""
    value: Fraction | None
    bound: Fraction | None
    """No implementation is better than this."""
    unit: str
    rounded: bool
    """Whether the true value is irrational, so that `value` is slightly worse than it."""
    choices: Table[Setting]
    limited_by: Table[Rule]
    conflict: Table[Rule]
    assumptions: tuple[str, ...]
    shortfall: str | None
    reason: str | None

    @classmethod
    def _read(cls, data: Json) -> Optimum:
        return cls(
            name=data["name"],
            direction=data["direction"],
            verdict=Verdict(data["verdict"]),
            value=number(data["value"]) if "value" in data else None,
            bound=number(data["bound"]) if "bound" in data else None,
            unit=data["unit"],
            rounded=data["rounded"],
            choices=settings(data["choices"]),
            limited_by=rules(data, "limited_by"),
            conflict=rules(data, "conflict"),
            assumptions=tuple(data["assumptions"]),
            shortfall=data.get("shortfall"),
            reason=data.get("reason"),
        )


@dataclass(frozen=True)
class Point(Item):
    """An implementation on a Pareto front. Its `values` are those of the objectives."""

    values: Table[Setting]
    choices: Table[Setting]
    efficient: Verdict
    """That no implementation is better in one objective and as good in the rest."""
    rounded: bool

    @classmethod
    def _read(cls, data: Json, optima: Table[Optimum]) -> Point:
        pairs = zip(optima, data["values"], strict=True)
        values = Table(Setting(goal.name, number(text), goal.unit) for goal, text in pairs)
        return cls(values, settings(data["choices"]), Verdict(data["efficient"]), data["rounded"])

    def _cells(self) -> list[Cells]:
        cells: Cells = {"efficient": self.efficient, "rounded": self.rounded}
        for setting in (*self.values, *self.choices):
            column = setting.name
            # One variation may have several choices, and a model may use any name.
            while cells.setdefault(column, setting) != setting:
                column += "'"
        return [cells]


@dataclass(frozen=True)
class Front:
    """The implementations that no other is better than in every way."""

    points: Table[Point]
    complete: Verdict
    reason: str | None

    @classmethod
    def _read(cls, data: Json, optima: Table[Optimum]) -> Front:
        points = Table(Point._read(point, optima) for point in data["points"])
        return cls(points, Verdict(data["complete"]), data.get("reason"))


@dataclass(frozen=True)
class Finding(Item):
    """A rule that a built unit breaks, or that its rows do not decide."""

    verdict: Verdict
    path: str
    serial: str
    row: int
    message: str
    rule: Rule | None

    def __str__(self) -> str:
        return f"row {self.row}: {self.serial} {self.message}"

    @classmethod
    def _read(cls, data: Json) -> Finding:
        return cls(
            verdict=Verdict(data["verdict"]),
            path=data["path"],
            serial=data["serial"],
            row=data["row"],
            message=data["message"],
            rule=Rule._read(data["rule"]) if "rule" in data else None,
        )

    def _cells(self) -> list[Cells]:
        return [{**vars(self), "rule": self.rule.text if self.rule else None}]


@dataclass(frozen=True)
class Unit(Item):
    """A built unit. A certificate keeps neither its row nor its findings."""

    name: str
    conforms: Verdict
    row: int | None
    findings: Table[Finding]

    @classmethod
    def _read(cls, data: Json) -> Unit:
        findings = Table(map(Finding._read, data.get("findings", [])))
        return cls(data["name"], Verdict(data["conforms"]), data.get("row"), findings)


@dataclass(frozen=True)
class Requirement(Item):
    """One version of a requirement. A table also finds it by its `id`."""

    name: str
    id: str | None
    text: str | None
    expression: str | None
    latest: bool
    assigned_to: tuple[str, ...]
    satisfied: Verdict
    """The worst verdict in `satisfaction`."""
    satisfiable: Verdict | None
    sufficient: Verdict | None
    """That its children imply it."""
    faithful: Verdict | None
    """That its children also ask for no more than it does."""
    parents: tuple[str, ...]
    children: tuple[str, ...]
    verified_by: tuple[str, ...]
    place: Place
    satisfaction: Table[Claim]
    counterexample: Counterexample | None
    """Values that meet its children and not it, or the reverse if the children are sufficient."""

    @classmethod
    def _read(cls, data: Json) -> Requirement:
        return cls(
            name=data["name"],
            id=data["id"],
            text=data["text"],
            expression=data["expression"],
            latest=data["latest"],
            assigned_to=tuple(data["assigned_to"]),
            satisfied=Verdict(data["satisfied"]),
            satisfiable=optional_verdict(data, "satisfiable"),
            sufficient=optional_verdict(data, "sufficient"),
            faithful=optional_verdict(data, "faithful"),
            parents=tuple(data["parents"]),
            children=tuple(data["children"]),
            verified_by=tuple(data["verified_by"]),
            place=Place._read(data),
            satisfaction=Table(map(Claim._read, data["satisfaction"])),
            counterexample=Counterexample._find(data),
        )

    def _cells(self) -> list[Cells]:
        nested = ("satisfaction", "counterexample")
        return [{key: value for key, value in vars(self).items() if key not in nested}]


@dataclass(frozen=True)
class Conflict(Item):
    """Requirements that cannot hold together."""

    between: tuple[str, ...]
    subject: str
    minimal: Verdict
    assumptions: tuple[str, ...]

    @classmethod
    def _read(cls, data: Json) -> Conflict:
        between = tuple(data["between"])
        return cls(between, data["subject"], Verdict(data["minimal"]), tuple(data["assumptions"]))


@dataclass(frozen=True)
class Subsumption(Item):
    """One requirement implies another."""

    stronger: str
    weaker: str
    subject: str
    assumptions: tuple[str, ...]

    @classmethod
    def _read(cls, data: Json) -> Subsumption:
        return cls(data["stronger"], data["weaker"], data["subject"], tuple(data["assumptions"]))


@dataclass(frozen=True)
class Fault(Item):
    """A fault in the links between requirements, such as a cycle."""

    kind: str
    chain: tuple[str, ...]
    left_out: int
    """How many more there are in the middle of a long chain."""

    @classmethod
    def _read(cls, data: Json) -> Fault:
        return cls(data["kind"], tuple(data["chain"]), data["left_out"])
