"""One run's record, as a line of ``results.jsonl`` holds it."""

import re
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import PurePosixPath
from typing import Any, TypeAlias

from fasopt.campaigns.features import Features
from fasopt.campaigns.questions import TITLES
from fasopt.result import Objective

Value: TypeAlias = int | float
"""A figure of the objective. It is an integer wherever it is whole."""
Step: TypeAlias = tuple[float, Value | None, Value]
"""Seconds, value and lower bound, at a moment when one of the last two improved."""
CHECKER = "certificate"
"""The solver of the rows that hold the check of a certificate."""


class RunStatus(StrEnum):
    """A solve's four statuses, and the ways in which a run can fail."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"
    OVERRUN = "overrun"  # answered, but well after the time limit
    HANG = "hang"  # killed for not answering
    MEMORY = "memory"  # killed for its memory, or refused more
    CRASH = "crash"  # its process died
    ERROR = "error"  # raised an exception
    REFUSED = "refused"  # the backend said that it cannot take this instance
    INVALID = "invalid"  # its line or bound failed verification
    SKIPPED = "skipped"  # not run, since the backend does not declare what the instance has

    @property
    def proven(self) -> bool:
        return self in (RunStatus.OPTIMAL, RunStatus.INFEASIBLE)

    @property
    def failed(self) -> bool:
        return not self.proven and self not in ("feasible", "unknown", "skipped")


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """The keywords that a run gives to ``solve``."""

    formulation: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    time_limit: float | None = None
    threads: int = 1
    seed: int = 0
    memory_limit: float = 2.0


@dataclass(frozen=True, kw_only=True)
class RunOutcome:
    """How a run ended, and on what machine."""

    status: RunStatus
    stations: int | None = None
    value: Value | None = None
    lower_bound: Value | None = None
    seconds: float  # model building included
    build_seconds: float = 0.0
    reason: str | None = None
    assignment: dict[str, int] = field(default_factory=dict, repr=False)  # empty or verified
    trace: tuple[Step, ...] = field(default=(), repr=False)
    statistics: dict[str, int] = field(default_factory=dict, repr=False)
    versions: dict[str, str] = field(default_factory=dict, repr=False)
    hardware: dict[str, str | int] = field(default_factory=dict, repr=False)
    # Only on its way from a worker to its own file, which rows would be too large to hold.
    certificate: dict[str, Any] | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class RunRecord(RunOutcome):
    """One run of a campaign, and its outcome.

    Attributes:
        key: A hash of the instance, the solver, its version and the options.
        instance: The instance's name.
        instance_hash: A hash of its content and the question.
        cycle_time: Its cycle time or, where that was the unknown, that of the best line.
        staging: Its staging capacity, or None.
        stations_given: The stations that the question gave, unless it asked for the fewest.
        features: Its size, task size, staging tightness, order strength, rules and objective.
        solver: The backend's name.
        solver_version: Its version.
        options: The keywords that the run gave to :func:`fasopt.solve`.
        imported: Whether it is an outside solver's result.
        status: A RunStatus.
        stations: Those of its best line, or None. Where they may be duplicated, its machines.
        value: What that line achieves on the objective, or None.
        lower_bound: What it proved of the objective, or None.
        seconds: The time of the whole solve.
        build_seconds: The part of it that built the model.
        reason: Why it failed, stopped short or was skipped.
        assignment: The verified line as ``{task: station}``, or empty.
        trace: Seconds, value and lower bound, each time that one of the two improved.
        statistics: The backend's own counts.
        versions: Of fasopt and Python.
        hardware: The machine that did the run.
    """

    key: str
    instance: str
    instance_hash: str
    cycle_time: Value | None
    staging: Value | None
    stations_given: int | None = None
    features: Features = field(repr=False)
    solver: str
    solver_version: str
    options: RunOptions
    imported: bool = False

    def __post_init__(self) -> None:
        if self.objective is Objective.STATIONS:  # format 1 has no other value
            object.__setattr__(self, "value", self.stations)

    @property
    def objective(self) -> Objective:
        """What was minimised: ``stations``, ``cycle_time``, ``deviation`` or ``moves``."""
        return self.features.objective

    @property
    def is_check(self) -> bool:
        """Whether this is the check of a certificate, and no solver's run."""
        return self.solver == CHECKER and not self.imported

    @property
    def is_run(self) -> bool:
        """Whether a solver did this run: it is no check, and was not skipped."""
        return not self.is_check and self.status is not RunStatus.SKIPPED

    @property
    def title(self) -> str:
        """The instance and its question, for people."""
        cycle_time = None if self.objective is Objective.CYCLE_TIME else self.cycle_time
        limits = {"C": cycle_time, "R": self.staging, "M": self.stations_given}
        facts = [TITLES[self.objective]] * (self.objective is not Objective.STATIONS)
        facts += [f"{name} = {limit}" for name, limit in limits.items() if limit is not None]
        return f"{PurePosixPath(self.instance).name} ({', '.join(facts)})"

    @property
    def file_name(self) -> str:
        """The instance, for the name of a file or folder."""
        stem = re.sub(r"[^\w.=-]", "_", PurePosixPath(self.instance).stem, flags=re.ASCII)
        return f"{stem[:40]}-{self.instance_hash[:8]}"

    @property
    def gap(self) -> float | None:
        """(value - lower bound) / value, if it has both."""
        if self.value is None or self.lower_bound is None:
            return None
        return 1 - self.lower_bound / self.value if self.value else 0.0

    @property
    def best_bound(self) -> Value | None:
        """The lower bound, or the last that a run claimed before it was killed."""
        return self.trace[-1][2] if self.lower_bound is None and self.trace else self.lower_bound

    def to_dict(self) -> dict[str, Any]:
        """The run first, then its outcome."""
        nested = {"features": vars(self.features), "options": vars(self.options)}
        run = dict.fromkeys(RunRecord.__annotations__)
        whole = run | vars(self) | nested
        del whole["certificate"]
        return whole

    def stored(self) -> dict[str, Any]:
        """As a line of a file. It has format 1 if a reader of that would take it rightly."""
        plain = self.objective is Objective.STATIONS and self.is_run
        return {"format": 1 if plain else 2, **self.to_dict()}


@dataclass(frozen=True)
class Bounds:
    """A suite's claim that the optimum lies between two values."""

    lower: Value | None = None
    upper: Value | None = None

    def __and__(self, other: "Bounds") -> "Bounds":
        lowers = [bound for bound in (self.lower, other.lower) if bound is not None]
        uppers = [bound for bound in (self.upper, other.upper) if bound is not None]
        return Bounds(max(lowers, default=None), min(uppers, default=None))
