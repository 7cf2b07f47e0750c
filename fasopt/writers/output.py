"""Choosing the format."""

import json
import os
import warnings
from collections.abc import Iterable
from pathlib import Path

from fasopt.api import public
from fasopt.errors import InputError, InputWarning
from fasopt.files import StrPath, refuse_read_only, write_atomically
from fasopt.problem import Problem
from fasopt.result import Result
from fasopt.studies import Check, Frontier, Rebalancing
from fasopt.wording import listed
from fasopt.writers.line_sheets import answer_document, line_sheets
from fasopt.writers.printed_sheets import lay_out
from fasopt.writers.problems import alb_losses, alb_text, document, table_losses, task_rows
from fasopt.writers.spreadsheets import Sheets, csv_bytes, workbook_bytes
from fasopt.writers.study_sheets import check_sheets, frontier_sheets, rebalancing_sheets

_LINE_SUFFIXES = (".csv", ".xlsx", ".json")
_PROBLEM_SUFFIXES = (".alb", *_LINE_SUFFIXES)


@public
def write(content: Problem | Result | Frontier, path: StrPath) -> Path:
    """Write a problem as .alb, .csv, .xlsx or .json, or an answer as any but the first.

    JSON holds all of a problem. Another format gives an InputWarning for what it cannot hold.

    Args:
        content: A problem, a ``Result`` (as of ``solve``, ``check`` or ``rebalance``), or a
            ``Frontier``.
        path: The file, whose extension sets the format. It is replaced whole or not at all.

    Returns:
        The path.

    Examples:
        >>> fasopt.write(fasopt.generate(20), "random.alb").name
        'random.alb'
    """
    suffix = check_target(path, line=not isinstance(content, Problem)).suffix.lower()
    losses: list[str] = []
    try:
        if not isinstance(content, Problem):
            encoded = _answer_bytes(content, suffix)
        else:
            encoded, losses = _problem_bytes(content, suffix)
    except InputError as error:
        raise InputError(error.cause, file=path) from None
    written = write_atomically(path, encoded)
    for loss in losses:
        warnings.warn(f"{path}: {loss}; .json keeps everything", InputWarning, stacklevel=3)
    return written


def check_target(path: StrPath, *, line: bool = True, sources: Iterable[StrPath] = ()) -> Path:
    """Refuse, before any long work, a file that :func:`write` could not or should not write.

    ``line`` is False for a problem. ``sources`` are the input files, which must not be replaced.
    """
    target = Path(path)
    suffixes = _LINE_SUFFIXES if line else _PROBLEM_SUFFIXES
    if target.suffix.lower() not in suffixes:
        choices = listed(suffixes, "or")
        raise InputError(f"the name must end in {choices}, which sets the format", file=path)
    try:
        if target.is_dir():
            raise InputError("cannot be written: it is a folder", file=path)
        if target.exists() and any(Path(s).exists() and target.samefile(s) for s in sources):
            raise InputError("this is an input file; write to another", file=path)
        folder = next(parent for parent in target.absolute().parents if parent.exists())
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=path) from error
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"cannot be written: {folder} is not a writable folder", file=path)
    refuse_read_only(path)
    return target


def has_content(answer: Result | Frontier, path: StrPath) -> bool:
    """Whether there is a line for this file or else a conflict, which CSV has no place for."""
    if isinstance(answer, Frontier):
        return True
    return bool(answer.line or (answer.conflict and Path(path).suffix.lower() != ".csv"))


def _answer_bytes(answer: Result | Frontier, suffix: str) -> bytes:
    if suffix == ".json":
        return _json_bytes(answer_document(answer))
    if not has_content(answer, f"answer{suffix}"):
        raise InputError(f"there is no line to write: the status is {answer.status}")
    match answer:
        case Frontier():
            sheets = frontier_sheets(answer)
        case Check():
            sheets = check_sheets(answer)
        case Rebalancing():
            sheets = rebalancing_sheets(answer)
        case _:
            sheets = line_sheets(answer)
    return workbook_bytes(sheets, lay_out) if suffix == ".xlsx" else _table_bytes(sheets, suffix)


def _problem_bytes(problem: Problem, suffix: str) -> tuple[bytes, list[str]]:
    if suffix == ".json":
        return _json_bytes(document(problem)), []
    if suffix == ".alb":
        return alb_text(problem).encode(), alb_losses(problem)
    return _table_bytes({"Tasks": task_rows(problem)}, suffix), table_losses(problem)


def _table_bytes(sheets: Sheets, suffix: str) -> bytes:
    return workbook_bytes(sheets) if suffix == ".xlsx" else csv_bytes(next(iter(sheets.values())))


def _json_bytes(content: dict[str, object]) -> bytes:
    """One line for each key and for each item of a list, which is short and reads well."""

    def spelt(value: object) -> str:
        if isinstance(value, list) and value and isinstance(value[0], list | dict):
            return "[\n" + ",\n".join(f"    {spelt(item)}" for item in value) + "\n  ]"
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    lines = ",\n".join(f"  {spelt(key)}: {spelt(value)}" for key, value in content.items())
    lines = lines.replace("\ufeff", "\\ufeff")  # or it would be dropped as a byte-order mark
    return f"{{\n{lines}\n}}\n".encode(errors="backslashreplace")
