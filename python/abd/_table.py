"""Lists of items, which give plain rows to a program and a table to a notebook."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from html import escape
from typing import Any, TypeVar, overload

from ._values import NUMBER, Json, Place, Range, Verdict, number, quantity

ROWS_SHOWN = 60

Cells = dict[str, object]

NO_RANGE = Range(None, None)
"""An empty cell that still gives a range's columns."""

# Without these, a notebook would typeset the text between two dollar signs.
NO_MATHS = "tex2jax_ignore mathjax_ignore"


class Item:
    def _cells(self) -> list[Cells]:
        """Its rows in a table."""
        return [vars(self)]

    def _names(self) -> tuple[str, ...]:
        """What a table finds it by."""
        return tuple(name for key in ("name", "id") if (name := vars(self).get(key)))


T = TypeVar("T", bound=Item)


class Table(Sequence[T]):
    """Items in order. An item is found by its position, its name, or a unique tail of its name."""

    def __init__(self, items: Iterable[T] = ()) -> None:
        self._items = tuple(items)

    @overload
    def __getitem__(self, key: int | str) -> T: ...
    @overload
    def __getitem__(self, key: slice) -> Table[T]: ...
    def __getitem__(self, key: int | str | slice) -> T | Table[T]:
        if isinstance(key, slice):
            return Table(self._items[key])
        if not isinstance(key, str):
            return self._items[key]
        found = self._named(key)
        if not found:
            raise KeyError(f"nothing is named `{key}`")
        if len(found) > 1:
            raise KeyError(f"{len(found)} items are named `{key}`, so choose one in a loop")
        return found[0]

    def _named(self, name: str) -> list[T]:
        exact = [item for item in self if name in item._names()]
        tail = f"::{name}"
        return exact or [item for item in self if any(it.endswith(tail) for it in item._names())]

    def __contains__(self, key: object) -> bool:
        return bool(self._named(key)) if isinstance(key, str) else key in self._items

    def __iter__(self) -> Iterator[T]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and self._items == other._items

    def __hash__(self) -> int:
        return hash(self._items)

    def __repr__(self) -> str:
        return repr(list(self._items))

    def rows(self, *, floats: bool = False) -> list[dict[str, Any]]:
        """Flat dictionaries with the same keys, as `pandas.DataFrame` and `csv.DictWriter` take.

        Numbers are exact fractions. With `floats`, each is the nearest float.
        """
        rows = [flatten(cells) for item in self for cells in item._cells()]
        columns = dict.fromkeys(column for row in rows for column in row)
        convert = nearest_float if floats else lambda value: value
        return [{column: convert(row.get(column)) for column in columns} for row in rows]

    def _repr_html_(self) -> str:
        rows = [cells for item in self._items[:ROWS_SHOWN] for cells in item._cells()]
        rest = max(len(self) - ROWS_SHOWN, 0)
        texts = [{column: show(cell) for column, cell in row.items()} for row in rows]
        used = {column for row in texts for column, text in row.items() if text}
        columns = [it for it in dict.fromkeys(key for row in texts for key in row) if it in used]
        body = "".join(html_row("td", [row.get(it, "") for it in columns]) for row in texts)
        table = f"<thead>{html_row('th', columns)}</thead><tbody>{body}</tbody>"
        more = f"<p>and {rest} more</p>" if rest else ""
        return f'<table class="{NO_MATHS}">{table}</table>{more}'


@dataclass(frozen=True)
class Setting(Item):
    """One value of one implementation.

    A `str` is a variant's name, a string in its quotes, or an approximation that starts with `≈`.
    """

    name: str
    value: Fraction | bool | str
    unit: str

    def __str__(self) -> str:
        return f"{self.name} = {self._amount()}"

    def _amount(self) -> str:
        if isinstance(self.value, Fraction):
            return quantity(self.value, self.unit)
        if isinstance(self.value, bool):
            return str(self.value).lower()
        return f"{self.value} {self.unit}".rstrip()

    @classmethod
    def _read(cls, data: Json) -> Setting:
        text: str = data["value"]
        if NUMBER.fullmatch(text):
            return cls(data["name"], number(text), data["unit"])
        if text in ("true", "false"):
            return cls(data["name"], text == "true", data["unit"])
        return cls(data["name"], text, data["unit"])


def flatten(cells: Cells) -> dict[str, object]:
    row: dict[str, object] = {}
    for column, cell in cells.items():
        if isinstance(cell, Range):
            row[f"{column}_min"] = cell.min
            row[f"{column}_max"] = cell.max
            row[f"{column}_unit"] = cell.unit
        elif isinstance(cell, Setting):
            row[f"{column} [{cell.unit}]" if cell.unit else column] = cell.value
        elif isinstance(cell, Verdict | Place | tuple | Table):
            row[column] = show(cell)
        else:
            row[column] = cell
    return row


def nearest_float(value: object) -> object:
    if not isinstance(value, Fraction):
        return value
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def show(cell: object) -> str:
    if cell is None or cell is NO_RANGE:
        return ""
    if isinstance(cell, Fraction):
        return quantity(cell)
    if isinstance(cell, Setting):
        return cell._amount()
    if isinstance(cell, tuple):
        return ", ".join(map(str, cell))
    if isinstance(cell, Table):
        return "; ".join(map(str, cell))
    return str(cell)


def html_row(tag: str, texts: Iterable[str]) -> str:
    cells = (f'<{tag} style="text-align: left">{escape(text)}</{tag}>' for text in texts)
    return f"<tr>{''.join(cells)}</tr>"
