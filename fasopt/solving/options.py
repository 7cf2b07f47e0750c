"""The options that every solve takes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypedDict

from fasopt.errors import InputError
from fasopt.result import Progress


@dataclass(frozen=True, kw_only=True)
class Options:
    time_limit: float | None = None  # seconds, model building included
    threads: int = 1
    seed: int = 0
    memory_limit: float = 2.0  # GB
    formulation: str | None = None  # None for the backend's default
    settings: Mapping[str, Any] = field(default_factory=dict)  # the backend's own switches
    progress: Callable[[Progress], None] | None = None  # called at each better line or bound

    def __post_init__(self) -> None:
        if self.time_limit is not None and not self.time_limit >= 0:
            raise InputError(f"the time limit must be zero or more seconds, not {self.time_limit}")
        if not 1 <= self.threads <= 1024:
            raise InputError(f"threads must be from 1 to 1024, not {self.threads}")
        if not 0 <= self.seed < 2**31:
            raise InputError(f"the seed must be from 0 to {2**31 - 1}, not {self.seed}")
        if not 0 < self.memory_limit < 1e6:
            raise InputError(f"the memory limit must be in GB, above 0, not {self.memory_limit}")


class OptionKeywords(TypedDict, total=False):
    """The fields of Options, as the keywords of a function that solves.

    Keyword Args:
        time_limit: Seconds, or None for no limit. Building a model counts; compiling does not.
        threads: How many the solver may use; 1 by default.
        seed: For the solver's random choices; 0 by default.
        memory_limit: GB that a native search may use; 2 by default.
        formulation: The model for the solvers ``milp`` and ``cpsat``, if not their default.
        settings: The solver's own switches, by name.
        progress: A function to call with a ``Progress`` at each better line or bound.
    """

    time_limit: float | None
    threads: int
    seed: int
    memory_limit: float
    formulation: str | None
    settings: Mapping[str, Any]
    progress: Callable[[Progress], None] | None
