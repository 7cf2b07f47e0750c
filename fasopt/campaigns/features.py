"""What identifies an instance, and the few numbers that predict how hard it is."""

import hashlib
import json
import math
from dataclasses import dataclass
from typing import Any

from fasopt.problem import Problem


@dataclass(frozen=True, kw_only=True)
class Features:
    tasks: int
    arcs: int
    order_strength: float  # the share of all pairs of tasks whose order is fixed
    task_size: float  # the mean task time over the cycle time
    tightness: float  # the stations that space needs over those that time needs; 0 with no limit

    @classmethod
    def of(cls, problem: Problem) -> "Features":
        """The problem must have a cycle time."""
        assert problem.cycle_time is not None
        for_time = float(problem.total_time / problem.cycle_time)
        space = sum(task.space for task in problem.tasks)
        for_space = 0 if problem.staging is None else float(space / problem.staging)
        return cls(
            tasks=len(problem.tasks),
            arcs=len(problem.precedences),
            order_strength=round(_order_strength(problem), 4),
            task_size=round(for_time / len(problem.tasks), 4),
            tightness=round(for_space / max(1, for_time), 4),
        )


def instance_hash(problem: Problem) -> str:
    """Of all that a backend can see: a file may be renamed or moved, but not changed."""
    return digest(
        [
            [(task.id, str(task.time), str(task.space)) for task in problem.tasks],
            problem.precedences,
            str(problem.cycle_time),
            str(problem.staging),
        ]
    )


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:20]


def _order_strength(problem: Problem) -> float:
    number = {task.id: index for index, task in enumerate(problem.ordered_tasks)}
    followers = [0] * len(number)  # as bit sets
    arcs = ((number[before], number[after]) for before, after in problem.precedences)
    for before, after in sorted(arcs, reverse=True):
        followers[before] |= followers[after] | 1 << after
    return sum(bits.bit_count() for bits in followers) / max(1, math.comb(len(number), 2))
