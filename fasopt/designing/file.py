"""Reading a design file, and the task tables that it names."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from fasopt import readers
from fasopt.api import public
from fasopt.designing.file_rules import product_limit, shared_out
from fasopt.designing.schema import READER_KEYS, DesignFile, TypeEntry, place_of, validate
from fasopt.designing.specification import MachineType, Specification
from fasopt.errors import InputError
from fasopt.exact import Number, positive
from fasopt.files import StrPath
from fasopt.problem import Problem
from fasopt.readers.cells.decoding import read_text
from fasopt.rules import Rule
from fasopt.serialisation import rule_from_dict

FORMAT = 2
_TABLE_SUFFIXES = (".alb", ".csv", ".in2", ".tsv", ".xls", ".xlsx")


@public
def read_design(path: StrPath, *, demand: Number | None = None) -> Specification:
    """Read a TOML design file, and the task tables that it names.

    Args:
        path: The design file. The paths in it are relative to its folder.
        demand: Units per period, in place of the file's demand or cycle time.

    Returns:
        The ``Specification`` that it describes.

    Raises:
        InputError: With the file, the line and the key, if something in it is wrong.

    Examples:
        >>> gearbox = fasopt.read_design("instances/gearbox/design.toml")
        >>> [kind.name for kind in gearbox.machine_types]
        ['press', 'robot']
    """
    path, demand = Path(path), None if demand is None else positive(demand, "the demand")
    text = re.sub(r"\r\n?", "\n", design_text(path))
    try:
        content = validate(_parse(text), text)
        if demand is not None:
            content.demand, content.cycle_time = demand, None
        return _Reader(path, text, content).specification()
    except InputError as error:
        error.file = error.file or str(path)
        error.cause = re.sub(r"(?<![\w\"-])--([a-z-]+)", _as_key, error.cause)
        raise


def design_text(path: Path) -> str:
    """The text of a design file or a stored design, which newcomers confuse with a task table."""
    if path.suffix.lower() in _TABLE_SUFFIXES:
        raise InputError(
            "this is a task table, and a design needs a demand and prices too. "
            f"fasopt example DIR writes a design file; in it, set tasks = {path.name!r}",
            file=path,
        )
    return read_text(path)


def _as_key(flag: re.Match[str]) -> str:
    """The readers advise a command-line flag, which a design file spells as a key."""
    key = flag[1].replace("-", "_")
    return f"the key {key}" if key in READER_KEYS else flag[0]


def _parse(text: str) -> dict[str, Any]:
    try:
        content = tomllib.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError, ArithmeticError) as error:
        cause, _, place = str(error).partition(" (at ")
        hint = "; write a path with / or in 'single quotes'" if "\\" in text else ""
        raise InputError(
            f"not a TOML design file: {cause}{hint} (fasopt example DIR writes one to start from)",
            place=place.rstrip(")") or None,
        ) from None
    version = content.get("format", FORMAT)
    if isinstance(version, int) and not 1 <= version <= FORMAT:
        advice = "; it needs a newer fasopt" if version > FORMAT else ""
        raise InputError(
            f"the file has format {version}, and this version reads 1 to {FORMAT}{advice}",
            place=place_of(["format"], text),
        )
    return content


@dataclass(frozen=True)
class _Source:
    """Where a machine type's tasks are. Types with equal sources share one table."""

    paths: list[Path]
    options: dict[str, Any]

    @property
    def files(self) -> Path | list[Path]:
        return self.paths[0] if len(self.paths) == 1 else self.paths


class _Reader:
    def __init__(self, path: Path, text: str, content: DesignFile) -> None:
        self.path = path
        self.text = text
        self.content = content
        self.entries: list[TypeEntry] = content.machine_types

    def specification(self) -> Specification:
        content, problems = self.content, self._problems()
        demand, period = self._pace(problems)
        problems = self._with_rules(problems, period / demand)
        kinds = [self._machine_type(index, problem) for index, problem in enumerate(problems)]
        with self._at("machine_types"):
            return Specification(
                kinds,
                demand=demand,
                period=period,
                transfer_time=content.handling.transfer_time,
                agv_mode=content.handling.agv_mode,
                pallet_cost=content.costs.pallet,
                agv_cost=content.costs.agv,
                buffer_cost=content.costs.buffer,
                name=content.name or self.path.name,
            )

    def _with_rules(self, problems: list[Problem], cycle_time: Fraction) -> list[Problem]:
        """The file's own rules join those of the task tables, and those at its top go to all."""
        by_name = {entry.name: each for entry, each in zip(self.entries, problems, strict=True)}
        stated = self._stated(self.content.rules, by_name, "rules")
        ruled = []
        for index, (entry, problem) in enumerate(zip(self.entries, problems, strict=True)):
            own = self._stated(entry.rules, {entry.name: problem}, "machine_types", index, "rules")
            rules = [each[entry.name] for each in (*stated, *own) if entry.name in each]
            if (limit := self._option(entry, "product_limit")) is not None:
                with self._at(*self._key_of(index, "product_limit")):
                    rules.append(product_limit(limit, cycle_time))
            if (duplicate := self._option(entry, "duplicate")) is not None:
                with self._at(*self._key_of(index, "duplicate")):
                    problem = problem.replace(duplicate=duplicate)
            ruled.append(problem.replace(rules=[*problem.rules, *rules]))
        return ruled

    def _stated(
        self, tables: object, problems: dict[str, Problem], *key: str | int
    ) -> list[dict[str, Rule]]:
        stated = []
        for number, table in enumerate(tables if isinstance(tables, list) else ()):
            try:
                stated.append(shared_out(rule_from_dict(table), problems))
            except InputError as error:
                raise self._fault(error.cause, *key, number) from None
        return stated

    def _machine_type(self, index: int, problem: Problem) -> MachineType:
        entry = self.entries[index]
        with self._at("machine_types", index):
            return MachineType(
                entry.name,
                problem,
                cost=entry.cost,
                tooling=self.content.costs.tooling if entry.tooling is None else entry.tooling,
                most_lines=self._option(entry, "most_lines"),
                mtbf=entry.mtbf,
                mttr=entry.mttr,
            )

    def _pace(self, problems: list[Problem]) -> tuple[Fraction, Fraction]:
        """The demand and the period. A product mix in units gives the demand by its sum."""
        content = self.content
        demand, period, cycle_time = content.demand, content.period, content.cycle_time
        if cycle_time and demand:
            raise self._fault("give either a cycle time or a demand, not both", "cycle_time")
        if cycle_time:
            return (period or cycle_time) / cycle_time, period or cycle_time
        if not period:
            raise self._fault(
                "this key is missing; give demand and period, or cycle_time", "period"
            )
        mixed = [p for p, e in zip(problems, self.entries, strict=True) if self._option(e, "mix")]
        sums = {sum(product.weight for product in p.products) for p in mixed if p.products}
        if not demand and len(sums) != 1:
            raise self._fault("this key is missing", "demand")
        return demand or Fraction(sums.pop()), period

    def _problems(self) -> list[Problem]:
        sources = [self._source(index) for index in range(len(self.entries))]
        problems: dict[int, Problem] = {}
        for index, source in enumerate(sources):
            if index not in problems:
                sharing = [other for other, its in enumerate(sources) if its == source]
                alone = sum(other.paths == source.paths for other in sources) == 1
                with self._at("machine_types", index):
                    parts = self._read(source, [self.entries[i] for i in sharing], alone=alone)
                problems.update(zip(sharing, parts, strict=True))
        return [
            problems[index].replace(
                cycle_time=None, staging=self._option(entry, "staging") or problems[index].staging
            )
            for index, entry in enumerate(self.entries)
        ]

    def _read(self, source: _Source, entries: list[TypeEntry], *, alone: bool) -> list[Problem]:
        """The tasks of the types with this source. A file that others use too is split by type."""
        files, options = source.files, source.options
        chosen = [self._option(entry, "machine_type") for entry in entries]
        names = [choice or entry.name for choice, entry in zip(chosen, entries, strict=True)]
        try:
            if len(entries) == 1:
                return [
                    readers.read(files, machine_type=chosen[0] if alone else names[0], **options)
                ]
            parts = readers.read_machine_types(files, order=names, **options)
        except readers.NoTypeColumn as error:
            if any(chosen) or sum(not entry.tasks for entry in entries) > 1:
                error.cause += ", or give each machine type tasks of its own"
                raise
            return [readers.read(files, **options)] * len(entries)  # each asked for the whole of it
        return [parts[name] for name in names]

    def _source(self, index: int) -> _Source:
        entry, folder = self.entries[index], self.path.parent
        if not (tasks := self._option(entry, "tasks")):
            cause = "this key is missing; give it here, or at the top for all machine types"
            raise self._fault(cause, "machine_types", index, "tasks")
        paths = [folder / name for name in ([tasks] if isinstance(tasks, str) else tasks)]
        for path in paths:
            if not _exists(path):
                raise self._fault(f"there is no file {path}", *self._key_of(index, "tasks"))
        keys = sorted(
            READER_KEYS - {"staging", "machine_type", "rules", "product_limit", "duplicate"}
        )
        options = {key: value for key in keys if (value := self._option(entry, key)) is not None}
        if "precedences" in options and _exists(folder / options["precedences"]):
            options["precedences"] = folder / options["precedences"]  # or else it names a sheet
        names = [each.rules for each in (entry, self.content) if isinstance(each.rules, str)]
        if len(names) > 1:
            cause = "there is a file of rules at the top too; put all of a type's rules in one"
            raise self._fault(cause, "machine_types", index, "rules")
        if names:
            options["rules"] = folder / names[0]
        return _Source(paths, options)

    def _option(self, entry: TypeEntry, key: str) -> Any:
        """The machine type's own value, or else the one at the top of the file."""
        own = getattr(entry, key)
        return getattr(self.content, key) if own is None else own

    def _key_of(self, index: int, key: str) -> tuple[str | int, ...]:
        """Where the value that :meth:`_option` gives is written."""
        return (
            (key,) if getattr(self.entries[index], key) is None else ("machine_types", index, key)
        )

    def _fault(self, cause: str, *key: str | int) -> InputError:
        return InputError(cause, place=place_of(key, self.text))

    @contextmanager
    def _at(self, *key: str | int) -> Iterator[None]:
        """Give this place to an error that has none of its own."""
        try:
            yield
        except InputError as error:
            if error.file is None and error.place is None:
                error.place = place_of(key, self.text)
            raise


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:  # a name that is too long, or a folder that is closed to us
        return False
