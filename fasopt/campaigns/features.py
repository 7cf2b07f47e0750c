"""What identifies an instance, and the few numbers that predict how hard it is."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

from fasopt.precedence import order_strength
from fasopt.problem import Problem
from fasopt.serialisation import problem_to_dict

# The fields of plain P.1, and those that cannot change its answer. Any other joins the hash.
_PLAIN = {
    "tasks",
    "precedences",
    "cycle_time",
    "staging",
    "products",
    "name",
    "left_out",
    "current",
}
_PLAIN_OF_TASK = {"id", "time", "space", "name", "std_dev", "notes"}


@dataclass(frozen=True, kw_only=True)
class Features:
    tasks: int
    arcs: int
    order_strength: float  # the share of all pairs of tasks whose order is fixed
    task_size: float  # the mean task time over the cycle time
    tightness: float  # the stations that space needs over those that time needs; 0 with no limit
    rules: int = 0

    @classmethod
    def of(cls, problem: Problem) -> "Features":
        """The problem must have a cycle time."""
        assert problem.cycle_time is not None
        ids = [task.id for task in problem.tasks]
        for_time = float(problem.total_time / problem.cycle_time)
        space = sum(task.space for task in problem.tasks)
        for_space = 0 if problem.staging is None else float(space / problem.staging)
        return cls(
            tasks=len(problem.tasks),
            arcs=len(problem.precedences),
            order_strength=round(order_strength(ids, problem.precedences), 4),
            task_size=round(for_time / len(problem.tasks), 4),
            rules=len(problem.rules),
            tightness=round(for_space / max(1, for_time), 4),
        )


def instance_hash(problem: Problem) -> str:
    """Of all that a backend can see: a file may be renamed or moved, but not changed."""
    plain = [
        [(task.id, str(task.time), str(task.space)) for task in problem.tasks],
        problem.precedences,
        str(problem.cycle_time),
        str(problem.staging),
    ]
    content = problem_to_dict(problem)
    more = [
        {key: value for key, value in fields.items() if key not in known}
        for fields, known in [(content, _PLAIN), *((t, _PLAIN_OF_TASK) for t in content["tasks"])]
    ]
    # Beyond plain P.1, each product's own times may count, and not only their mean.
    return digest([*plain, more, content.get("products")] if any(more) else plain)


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:20]
