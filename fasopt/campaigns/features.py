"""What identifies an instance, and the few numbers that predict how hard it is."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

from fasopt.campaigns.questions import TITLES, Question
from fasopt.precedence import order_strength
from fasopt.problem import Problem
from fasopt.result import Objective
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
    rule_kinds: str = ""  # in alphabetical order, with spaces between them
    duplicate: bool = False
    objective: Objective = Objective.STATIONS

    @property
    def family(self) -> str:
        """The question in words. Runs of different families say little about each other."""
        extras = ["rules"] * bool(self.rules) + ["duplicates"] * self.duplicate
        return TITLES[self.objective] + (f" with {' and '.join(extras)}" if extras else "")

    @classmethod
    def of(cls, problem: Problem, question: Question | None = None) -> "Features":
        """Where the cycle time is the unknown, the mean load stands in for it."""
        question = question or Question()
        ids = [task.id for task in problem.tasks]
        if question.objective is Objective.CYCLE_TIME:
            for_time = float(question.stations or 1)
        else:
            assert problem.cycle_time is not None
            for_time = float(problem.total_time / problem.cycle_time)
        space = sum(task.space for task in problem.tasks)
        for_space = 0 if problem.staging is None else float(space / problem.staging)
        return cls(
            tasks=len(problem.tasks),
            arcs=len(problem.precedences),
            order_strength=round(order_strength(ids, problem.precedences), 4),
            task_size=round(for_time / len(problem.tasks), 4),
            tightness=round(for_space / max(1, for_time), 4),
            rules=len(problem.rules),
            rule_kinds=" ".join(sorted({rule.kind for rule in problem.rules})),
            duplicate=problem.duplicate is not None,
            objective=question.objective,
        )


def instance_hash(problem: Problem, question: Question | None = None) -> str:
    """Of all that a backend can see: a file may be renamed or moved, but not changed."""
    if question is not None and not question.fewest_stations:
        current = dict(problem.current or {}) if question.objective is Objective.MOVES else None
        return digest([instance_hash(problem), question.objective, question.stations, current])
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
