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

    @property
    def proven(self) -> bool:
        return self in (RunStatus.OPTIMAL, RunStatus.INFEASIBLE)

    @property
    def failed(self) -> bool:
        return not self.proven and self not in (RunStatus.FEASIBLE, RunStatus.UNKNOWN)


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
class Outcome:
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
class Row(Outcome):
    """A run and its outcome. ``key`` is a hash of the instance, the solver and the options."""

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
        run = dict.fromkeys(Row.__annotations__)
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
