"""The exceptions that bad input raises."""

from __future__ import annotations

from typing import Any

from ._items import Diagnostic
from ._table import Table

ERRORS_SHOWN = 10


class Error(ValueError):
    """The base of the package's exceptions."""

    __module__ = "abd"


class UsageError(Error):
    """The arguments make no sense, or a certificate cannot be read or written."""

    __module__ = "abd"


class InputError(Error):
    """The model, an expression or the parts list has errors."""

    __module__ = "abd"

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result: Any = result
        """What the function would have returned. It has the verdicts that the errors leave."""
        self.diagnostics: Table[Diagnostic] = Table(
            found for found in result.diagnostics if found.severity == "error"
        )

    def __str__(self) -> str:
        lines = [str(found) for found in self.diagnostics[:ERRORS_SHOWN]]
        if len(self.diagnostics) > ERRORS_SHOWN:
            lines.append(f"and {len(self.diagnostics) - ERRORS_SHOWN} more")
        # A model's text may hold a terminal's control characters.
        return "\n".join("".join(map(printable, line)) for line in lines)


def printable(letter: str) -> str:
    return letter if letter.isprintable() else ascii(letter)[1:-1]
