"""A certificate, and its file."""

import json
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from fasopt.certificates import checker
from fasopt.exact import show
from fasopt.files import StrPath, write_atomically
from fasopt.problem import Problem
from fasopt.result import Objective
from fasopt.serialisation import problem_to_dict


@dataclass(frozen=True, kw_only=True, repr=False)
class Certificate:
    """A line and the proof of a lower bound, from :func:`certify`.

    Attributes:
        objective: What was minimised.
        value: What the line achieves.
        lower_bound: The bound that the proof is for, which may be below the result's.
        stations: For a smallest cycle time, the most stations that a line may have.
        assignment: Each task's station.
        confirmed: Whether the checker came to the end of the proof while it was being made. If
            not, a check may take long.
        reason: Why the bound is below the result's, if it is.
        digest: Of the problem's tasks and precedences.
        backward: Whether the checker is to search from the end of the line.
        rounds: The dual weights that it is to confirm and use.
        far_stations: How many stations it is first to fill from the other end, to learn the most
            that they hold.
        branches: The cases that refute a better line in place of a search, if there are any.
    """

    objective: Objective
    value: int | Fraction
    lower_bound: int | Fraction
    stations: int | None
    assignment: Mapping[str, int]
    confirmed: bool
    reason: str | None
    digest: str
    backward: bool
    rounds: list[list[dict[str, Any]]]
    far_stations: int = 0
    branches: list[dict[str, Any]] = field(default_factory=list)

    def __repr__(self) -> str:
        bound = show(self.lower_bound)
        return f"<Certificate: {self.objective} {show(self.value)}, lower bound {bound}>"

    @property
    def optimal(self) -> bool:
        """Whether the bound meets the line."""
        return self.lower_bound == self.value

    def to_dict(self) -> dict[str, Any]:
        """The content of its file."""
        bound = self.lower_bound
        return {
            "format": checker.FORMAT,
            "problem": self.digest,
            "objective": "stations" if self.stations is None else "cycle_time",
            **({} if self.stations is None else {"stations": self.stations}),
            "lower_bound": int(bound) if bound.denominator == 1 else str(bound),
            "assignment": dict(self.assignment),
            "backward": self.backward,
            **({"far_stations": self.far_stations} if self.far_stations else {}),
            **({"branches": deepcopy(self.branches)} if self.branches else {}),
            "rounds": deepcopy(self.rounds),
        }

    def write(self, path: StrPath) -> Path:
        """Write it as JSON, a line to each key, set of weights and branch. Returns the path."""
        content = self.to_dict()
        rounds = (",\n   ".join(map(json.dumps, each)) for each in content.pop("rounds"))
        branches = ",\n  ".join(map(json.dumps, content.pop("branches", ())))
        rows = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in content.items()]
        rows.append('"rounds": [' + ",".join(f"\n  [{each}]" for each in rounds) + "]")
        rows += [f'"branches": [\n  {branches}]'] if branches else []
        return write_atomically(path, "{" + ",\n ".join(rows) + "}\n")


def for_checker(problem: Problem) -> checker.Problem:
    """The problem as the checker would read it from a file."""
    text = json.dumps(problem_to_dict(problem))
    return checker.Problem(json.loads(text, parse_int=str, parse_float=str))
