"""A proof checker for system designs.

`check`, `trade`, `requirements`, `conform` and `verify` do what the `abd` commands of those names
do. Each reads files, folders or text, and returns a result whose numbers are exact fractions.
"""

from . import _native
from ._commands import check, conform, requirements, trade, verify
from ._errors import Error, InputError, UsageError
from ._items import (
    Claim,
    Conflict,
    Counterexample,
    Design,
    Diagnostic,
    Fault,
    Finding,
    Front,
    NotChecked,
    Optimum,
    Point,
    Requirement,
    Rule,
    Subsumption,
    Unit,
)
from ._results import (
    CheckResult,
    ConformResult,
    RequirementsResult,
    Result,
    TradeResult,
    VerifyResult,
)
from ._table import Setting, Table
from ._values import Place, Range, Verdict

__version__: str = _native.VERSION

ASSUMPTIONS: tuple[str, ...] = tuple(_native.assumptions())
"""The named assumptions, each of which `without` can drop."""

__all__ = [
    "ASSUMPTIONS",
    "CheckResult",
    "Claim",
    "Conflict",
    "ConformResult",
    "Counterexample",
    "Design",
    "Diagnostic",
    "Error",
    "Fault",
    "Finding",
    "Front",
    "InputError",
    "NotChecked",
    "Optimum",
    "Place",
    "Point",
    "Range",
    "Requirement",
    "RequirementsResult",
    "Result",
    "Rule",
    "Setting",
    "Subsumption",
    "Table",
    "TradeResult",
    "Unit",
    "UsageError",
    "Verdict",
    "VerifyResult",
    "check",
    "conform",
    "requirements",
    "trade",
    "verify",
]
