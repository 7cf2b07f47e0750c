"""What ``balance`` returns."""

from dataclasses import asdict, dataclass, field
from typing import Any

from fasopt.balancing.configuration import Configuration
from fasopt.balancing.parallel_lines import Trial
from fasopt.result import Conflict, Result, Status


@dataclass(frozen=True, kw_only=True)
class Balance:
    """What ``balance`` returns: every configuration with the fewest machines.

    Attributes:
        status: It is ``optimal`` only if each step is proven. With duplicated stations that means
            the machines and the cycle time, and a configuration's ``evenest`` tells of the rest.
        configurations: By rising number of lines; none if no line was found.
        trials: The stations needed with each number of parallel lines that was tried.
        unproven: Each step that ended without its proof, in words.
        reason: Why there is no line, or why the search stopped short.
        solver: The backend's name.
        seconds: The time taken, without imports and compilation.
        lower_bound: A number of machines that every answer needs.
        conflict: Where rules leave no line, those that conflict.
        result: One line of the first configuration, or the lack of one, for ``write`` and
            ``write_page``. Its status and bound are those of its own first objective.

    Examples:
        >>> tasks = [fasopt.Task("base", 4), fasopt.Task("arm", 3), fasopt.Task("bulb", 1)]
        >>> lamp = fasopt.Problem(tasks, [("base", "arm"), ("arm", "bulb")], cycle_time=7)
        >>> answer = fasopt.balance(lamp)
        >>> print(answer.status, answer.machines)
        optimal 2
    """

    status: Status
    configurations: tuple[Configuration, ...] = ()
    trials: tuple[Trial, ...] = field(default=(), repr=False)
    unproven: tuple[str, ...] = ()
    reason: str | None = None
    solver: str
    seconds: float = 0.0
    lower_bound: int | None = None
    conflict: Conflict | None = None
    result: Result | None = field(default=None, repr=False, compare=False)

    @property
    def machines(self) -> int | None:
        return self.configurations[0].machines if self.configurations else None

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        return {
            "status": str(self.status),
            "machines": self.machines,
            "lower_bound": self.lower_bound,
            "configurations": [configuration.to_dict() for configuration in self.configurations],
            "trials": [asdict(trial) | {"machines": trial.machines} for trial in self.trials],
            "unproven": list(self.unproven),
            "reason": self.reason,
            "conflict": self.conflict and self.conflict.parts(),
            "rules": [str(rule) for rule in self.result.problem.rules] if self.result else [],
            "left_out": list(self.result.problem.left_out) if self.result else [],
            "solver": self.solver,
            "seconds": self.seconds,
        }
