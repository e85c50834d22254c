"""Verdicts, places and exact numbers."""

from __future__ import annotations

import re
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import Any

Json = dict[str, Any]

NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+|/[0-9]+)?")


class Verdict(str, Enum):
    """What the kernel checked. Each verdict equals its word, such as `"proved"`."""

    PROVED = "proved"
    """Every implementation meets it."""
    REFUTED = "refuted"
    """No implementation meets it."""
    OPEN = "open"
    """Some implementation fails it, and there is no proof that all do."""
    VACUOUS = "vacuous"
    """The subject cannot be built, or the claim's assumptions never hold."""
    GIVEN = "given"
    """An asserted constraint that the rest leaves undecided, taken as part of the design."""
    INFORMAL = "informal"
    """A requirement that is prose, in whole or in part."""
    UNKNOWN = "unknown"
    """A budget ran out, or a construct is unsupported."""

    def __str__(self) -> str:
        return self.value

    def __repr__(self) -> str:
        return repr(self.value)


@dataclass(frozen=True)
class Place:
    """A place in a source. Lines and columns count from 1."""

    file: str
    line: int
    column: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"

    @classmethod
    def _read(cls, data: Json) -> Place:
        return cls(data["file"], data["line"], data["column"])


@dataclass(frozen=True)
class Range:
    """Proved bounds, in a coherent SI unit. An end with no proved bound is `None`."""

    min: Fraction | None
    max: Fraction | None
    unit: str = ""
    min_excluded: bool = False
    max_excluded: bool = False

    def __str__(self) -> str:
        if self.min is None or self.max is None or self.min_excluded or self.max_excluded:
            sides = []
            if self.min is not None:
                words = "over" if self.min_excluded else "at least"
                sides.append(f"{words} {quantity(self.min, self.unit)}")
            if self.max is not None:
                words = "under" if self.max_excluded else "at most"
                sides.append(f"{words} {quantity(self.max, self.unit)}")
            return " and ".join(sides) or "no bound proved"
        if self.min == self.max:
            return quantity(self.min, self.unit)
        return f"{quantity(self.min)} to {quantity(self.max, self.unit)}"

    @classmethod
    def _read(cls, data: Json, unit: str = "") -> Range:
        return cls(
            min=None if data["min"] == "*" else number(data["min"]),
            max=None if data["max"] == "*" else number(data["max"]),
            unit=data.get("unit", unit),
            min_excluded=data.get("min_excluded", False),
            max_excluded=data.get("max_excluded", False),
        )


def number(text: str) -> Fraction:
    """Reads `413.7` or `830/3`. Unlike `int`, `Decimal` takes any number of digits."""
    above, _, below = text.partition("/")
    return Fraction(Decimal(above)) / Fraction(Decimal(below or 1))


def quantity(value: Fraction, unit: str = "") -> str:
    """`413.7 kg`, or `830/3 kg` where no decimal is exact."""
    # A denominator has fewer twos, and fewer fives, than it has bits.
    places = value.denominator.bit_length()
    scaled = value * 10**places
    if scaled.denominator == 1:
        sign, digits, _ = Decimal(scaled.numerator).as_tuple()
        text = f"{Decimal((sign, digits, -places)):f}".rstrip("0").rstrip(".")
    else:
        text = f"{Decimal(value.numerator)}/{Decimal(value.denominator)}"
    return f"{text} {unit}".rstrip()
