"""The five functions. Each keyword is the command's option of that name."""

from __future__ import annotations

import json
import operator
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Literal, TypeAlias, TypeVar

from . import _native
from ._errors import InputError, UsageError
from ._results import (
    CheckResult,
    ConformResult,
    RequirementsResult,
    Result,
    TradeResult,
    VerifyResult,
)

Path: TypeAlias = "str | os.PathLike[str]"
Paths: TypeAlias = "Path | Iterable[Path]"
Words: TypeAlias = "str | Iterable[str]"
Text: TypeAlias = "str | Mapping[str, str] | None"

R = TypeVar("R", bound=Result)

UNNAMED = "<text>.sysml"
BAD_INPUT = 2


def check(
    *paths: Paths,
    text: Text = None,
    root: Words = (),
    claim: Words = (),
    require: Words = (),
    without: Words = (),
    rollup: Words = (),
    library: Paths = (),
    attach: Paths = (),
    entails: Paths = (),
    certificate: Path | None = None,
    jobs: int | None = None,
) -> CheckResult:
    """Decides each design and each claim of a model, for every implementation.

    Args:
        paths: Files and folders, which together form one model.
        text: SysML v2 text, or texts by their file names. A text hides any file of its name.
        root: Only this definition or usage: a qualified name, or a unique tail of one.
        claim: Also prove this SysML expression in the root's scope.
        require: Make a structural property a claim, such as `connected`.
        without: Drop one of the `ASSUMPTIONS`.
        rollup: Total this value over the parts tree.
        library: Resolve imports in this folder too, without checking what is in it.
        attach: Attach the formal claims in this TOML file to requirements.
        entails: Claim each axiom of this OWL file.
        certificate: Write the proofs and models to this file, for `verify`.
        jobs: The number of threads. The default is one for each core.

    Raises:
        InputError: The model or an expression has errors.
        UsageError: The arguments make no sense.
    """
    request = Request(paths, text)
    request.add_words(root=root, claim=claim, require=require, without=without, rollup=rollup)
    request.add_files(library=library, attach=attach, entails=entails, certificate=certificate)
    request.add_numbers(jobs=jobs)
    return request.run(_native.check, CheckResult)


def trade(
    *paths: Paths,
    text: Text = None,
    root: str | None = None,
    minimize: Words = (),
    maximize: Words = (),
    where: Words = (),
    for_all: Words = (),
    limit: int | None = None,
    without: Words = (),
    rollup: Words = (),
    library: Paths = (),
    attach: Paths = (),
    certificate: Path | None = None,
    jobs: int | None = None,
) -> TradeResult:
    """Finds the best implementation of a design, with a proof that none is better.

    With no objective, it runs the model's own trade studies. The other arguments are `check`'s.

    Args:
        minimize: Make this expression least. Several objectives give a Pareto front.
        maximize: Make this expression greatest. These objectives follow those of `minimize`.
        where: Only the implementations that meet this expression.
        for_all: This value is a tolerance: the design must survive it, and cannot choose it.
        limit: The most points of a Pareto front. The default is 200.
    """
    request = Request(paths, text)
    request.add_words(minimize=minimize, maximize=maximize, where=where, for_all=for_all)
    request.add_words(root=root, without=without, rollup=rollup)
    request.add_files(library=library, attach=attach, certificate=certificate)
    request.add_numbers(limit=limit, jobs=jobs)
    return request.run(_native.trade, TradeResult)


def requirements(
    *paths: Paths,
    text: Text = None,
    root: Words = (),
    without: Words = (),
    rollup: Words = (),
    library: Paths = (),
    attach: Paths = (),
    certificate: Path | None = None,
    jobs: int | None = None,
) -> RequirementsResult:
    """Proves the flow-down of requirements, and finds conflicts. The arguments are `check`'s."""
    request = Request(paths, text)
    request.add_words(root=root, without=without, rollup=rollup)
    request.add_files(library=library, attach=attach, certificate=certificate)
    request.add_numbers(jobs=jobs)
    return request.run(_native.requirements, RequirementsResult)


def conform(
    *paths: Paths,
    text: Text = None,
    root: str,
    instances: Path | None = None,
    sheet: str | None = None,
    column: Words = (),
    decimal: Literal["auto", "point", "comma"] = "auto",
    claim: Words = (),
    without: Words = (),
    library: Paths = (),
    attach: Paths = (),
    certificate: Path | None = None,
    jobs: int | None = None,
) -> ConformResult:
    """Checks built units against their design. The other arguments are `check`'s.

    Args:
        root: The definition or usage that the units are built to.
        instances: The parts list, as a CSV, xlsx or ods file, or as a name in `text`. The default
            is the model's own individuals.
        sheet: The sheet of the workbook that holds the list.
        column: What a column holds, as `HEADING=ROLE`.
        decimal: The list's decimal mark, where its numbers do not show it.
        claim: Also hold each unit to this SysML expression.
    """
    request = Request(paths, text)
    request.add_words(root=root, claim=claim, without=without)
    request.add_words(sheet=sheet, column=column, decimal=decimal)
    request.add_files(instances=instances, library=library, attach=attach, certificate=certificate)
    request.add_numbers(jobs=jobs)
    return request.run(_native.conform, ConformResult)


def verify(
    certificate: Path,
    *paths: Paths,
    text: Text = None,
    instances: Path | None = None,
    jobs: int | None = None,
) -> VerifyResult:
    """Checks a certificate with the kernel alone. A rejection is a result, and raises nothing.

    Args:
        certificate: A file that a command wrote, or a name in `text`.
        paths: Also confirm that its axioms and claims are those of this model.
        text: As for `check`.
        instances: For a fleet: also confirm that its units are those of this parts list.
        jobs: The number of threads.
    """
    request = Request(paths, text)
    request.add_files(instances=instances)
    request.add_numbers(jobs=jobs)
    name = input_name("certificate", certificate)
    return request.run(partial(_native.verify, name), VerifyResult)


class Request:
    """The arguments of a call, checked and in the form that the native module reads."""

    def __init__(self, paths: Iterable[Paths], text: Text) -> None:
        self.paths = [input_name("paths", path) for group in paths for path in members(group)]
        self.texts: list[tuple[str, str]] = []
        self.files: list[tuple[str, str]] = []
        self.words: list[tuple[str, str]] = []
        self.numbers: list[tuple[str, int]] = []
        if isinstance(text, Mapping):
            self.texts = [(file_name("text", name), word("text", it)) for name, it in text.items()]
        elif text is not None:
            self.texts = [(UNNAMED, word("text", text))]

    def add_files(self, **options: Paths | None) -> None:
        for name, given in options.items():
            read = file_name if name == "certificate" else input_name
            self.files += [(name, read(name, path)) for path in each(given)]

    def add_words(self, **options: Words | None) -> None:
        for name, given in options.items():
            self.words += [(name, word(name, it)) for it in each(given)]

    def add_numbers(self, **options: int | None) -> None:
        for name, given in options.items():
            if given is None:
                continue
            if not 1 <= operator.index(given) <= sys.maxsize:
                raise UsageError(f"`{name}` cannot be {given}")
            self.numbers.append((name, operator.index(given)))

    def run(self, command: Callable[[Request], tuple[int, str, str]], kind: type[R]) -> R:
        try:
            exit_code, data, text = command(self)
        except ValueError as error:
            raise UsageError(str(error)) from None
        result = kind(exit_code, json.loads(data), text)
        if exit_code == BAD_INPUT:
            raise InputError(result)
        return result


def each(given: object) -> list[object]:
    """An option takes no value, one, or several."""
    return [] if given is None else members(given)


def members(given: object) -> list[object]:
    if isinstance(given, Iterable) and not isinstance(given, str | bytes | os.PathLike | Mapping):
        return list(given)
    return [given]


def word(option: str, given: object) -> str:
    if not isinstance(given, str):
        raise TypeError(f"`{option}` takes a str, and not {type(given).__name__}")
    try:
        given.encode()
    except UnicodeEncodeError as error:
        raise UsageError(f"`{option}` is not Unicode text: {error}") from None
    return given


def file_name(option: str, given: object) -> str:
    if not isinstance(given, str | os.PathLike):
        raise TypeError(f"`{option}` takes a path, and not {type(given).__name__}")
    return os.fsdecode(given)


def input_name(option: str, given: object) -> str:
    """Tells a caller who passed a file's text in the place of its name."""
    name = file_name(option, given)
    if any(mark in name for mark in "\n{;") and not os.path.exists(name):
        raise UsageError(f"`{option}` takes a path, and this looks like text. Pass it in `text=`")
    return name
