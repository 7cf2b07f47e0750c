"""One run's record, as a line of ``results.jsonl`` holds it."""

from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import PurePosixPath
from typing import Any

from fasopt.campaigns.features import Features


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
    lower_bound: int | None = None
    seconds: float  # model building included
    build_seconds: float = 0.0
    reason: str | None = None
    assignment: dict[str, int] = field(default_factory=dict, repr=False)  # empty or verified
    # Seconds, stations and lower bound, each time that one of the two improved.
    trace: tuple[tuple[float, int | None, int], ...] = field(default=(), repr=False)
    statistics: dict[str, int] = field(default_factory=dict, repr=False)
    versions: dict[str, str] = field(default_factory=dict, repr=False)
    hardware: dict[str, str | int] = field(default_factory=dict, repr=False)


@dataclass(frozen=True, kw_only=True)
class RunRecord(RunOutcome):
    """One run of a campaign, and its outcome.

    Attributes:
        key: A hash of the instance, the solver, its version and the options.
        instance: The instance's name.
        instance_hash: A hash of its content.
        cycle_time: Its cycle time.
        staging: Its staging capacity, or None.
        features: Its size, task size, staging tightness and order strength.
        solver: The backend's name.
        solver_version: Its version.
        options: The keywords that the run gave to :func:`fasopt.solve`.
        imported: Whether it is an outside solver's result.
        status: A RunStatus.
        stations: Those of its best line, or None. Where they may be duplicated, its machines.
        lower_bound: What it proved, or None.
        seconds: The time of the whole solve.
        build_seconds: The part of it that built the model.
        reason: Why it failed, stopped short or was skipped.
        assignment: The verified line as ``{task: station}``, or empty.
        trace: Seconds, stations and lower bound, each time that one of the two improved.
        statistics: The backend's own counts.
        versions: Of fasopt and Python.
        hardware: The machine that did the run.
    """

    key: str
    instance: str
    instance_hash: str
    cycle_time: int | float
    staging: int | float | None
    features: Features = field(repr=False)
    solver: str
    solver_version: str
    options: RunOptions
    imported: bool = False

    @property
    def title(self) -> str:
        """The instance, for people."""
        staging = "" if self.staging is None else f", R = {self.staging}"
        return f"{PurePosixPath(self.instance).name} (C = {self.cycle_time}{staging})"

    @property
    def best_bound(self) -> int | None:
        """The lower bound, or the last that a run claimed before it was killed."""
        return self.trace[-1][2] if self.lower_bound is None and self.trace else self.lower_bound

    def to_dict(self) -> dict[str, Any]:
        """The run first, then its outcome."""
        nested = {"features": vars(self.features), "options": vars(self.options)}
        run = dict.fromkeys(RunRecord.__annotations__)
        return run | vars(self) | nested


@dataclass(frozen=True)
class Bounds:
    """A suite's claim that the optimum lies between two numbers of stations."""

    lower: int | None = None
    upper: int | None = None

    def __and__(self, other: "Bounds") -> "Bounds":
        lowers = [bound for bound in (self.lower, other.lower) if bound is not None]
        uppers = [bound for bound in (self.upper, other.upper) if bound is not None]
        return Bounds(max(lowers, default=None), min(uppers, default=None))
