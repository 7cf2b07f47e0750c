"""What a recommendation rests on: measured instances, and a rule that reads a ranking off them."""

import heapq
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from fasopt.campaigns.campaign import Campaign, scoreboard
from fasopt.campaigns.features import Features
from fasopt.campaigns.scores import Score, Scoreboard
from fasopt.campaigns.stored import FORMAT, parse, read_bytes, restore
from fasopt.campaigns.wording import machines
from fasopt.errors import InputError
from fasopt.files import write_atomically

SHIPPED = Path(__file__).with_name("evidence.json")
NEIGHBOURS = 6
_MOST_LEFT_OUT = 200  # instances: leaving each of thousands out in turn would take minutes


@dataclass(frozen=True, kw_only=True)
class Trial:
    """How the rule did on instances that it had not seen. Scores are means over them."""

    instances: int
    recommended: Score
    best_single: Score  # always choosing the backend that was best on the evidence
    best_single_label: str
    virtual_best: Score


@dataclass(frozen=True, kw_only=True)
class Evidence:
    board: Scoreboard  # single backends, on the instances that all of them ran
    time_limits: tuple[float | None, ...]
    machines: tuple[str, ...]
    versions: dict[str, str]  # by label
    left_out: tuple[str, ...] = ()  # entrants that ran too few of the instances
    disputed: int = 0  # runs
    trial: Trial | None = None
    models_trial: Trial | None = None  # among milp and cpsat alone

    @classmethod
    def of(cls, campaign: Campaign, held_out: Campaign | None = None) -> "Evidence":
        """Tried on the ``held_out`` campaign, or else by leaving out one instance at a time."""
        singles = scoreboard(campaign).singles()
        board = singles.like_for_like()
        if not board.scores:
            raise InputError("the campaign has no runs of a single backend", file=campaign.folder)
        board = board.only(label for label, _ in board.ranking())  # this order breaks ties
        rows = [row for label in board.scores for row in campaign.entrants[label]]
        unseen = None if held_out is None else scoreboard(held_out)
        return cls(
            board=board,
            time_limits=tuple(dict.fromkeys(row.options.time_limit for row in rows)),
            machines=tuple(machines(rows)),
            versions={label: campaign.entrants[label][0].solver_version for label in board.scores},
            left_out=tuple(label for label in singles.scores if label not in board.scores),
            disputed=len(campaign.disputed),
            trial=try_out(board, unseen),
            models_trial=try_out(board.models(), unseen),
        )

    @classmethod
    def read(cls, file: Path = SHIPPED) -> "Evidence":
        return restore(cls, parse(read_bytes(file)), file)

    def write(self, file: Path = SHIPPED) -> None:
        scores = {
            label: {instance: _rounded(score) for instance, score in own.items()}
            for label, own in self.board.scores.items()
        }
        content = asdict(replace(self, board=replace(self.board, scores=scores)))
        write_atomically(file, json.dumps({"format": FORMAT, **content}) + "\n")


def distance(a: Features, b: Features) -> float:
    """One unit is twice the tasks or their size, a class of staging, or 0.5 of order strength."""

    def tightness(features: Features) -> float:
        return min(2.0, max(0.4, features.tightness))  # beyond these, one limit alone matters

    return math.hypot(
        math.log2(a.tasks / b.tasks),
        math.log2(max(0.01, a.task_size) / max(0.01, b.task_size)),
        (tightness(a) - tightness(b)) / 0.4,
        (a.order_strength - b.order_strength) / 0.5,
    )


def neighbours(instances: Mapping[str, Features], features: Features) -> dict[str, float]:
    """The nearest instances, nearest first, each with its distance."""
    distances = ((distance(features, other), instance) for instance, other in instances.items())
    return {instance: apart for apart, instance in heapq.nsmallest(NEIGHBOURS, distances)}


def rank(board: Scoreboard, near: Mapping[str, float]) -> list[tuple[str, Score]]:
    """The entrants by their scores on these neighbours, of which the nearer count for more."""
    return board.on(near).ranking({i: 1 / (0.5 + apart) ** 2 for i, apart in near.items()})


def try_out(board: Scoreboard, unseen: Scoreboard | None) -> Trial | None:
    """None where there is nothing to choose between, or too little to try."""
    if len(board.scores) < 2 or len(board.instances) < 2:
        return None
    tests = unseen or board
    instances = [i for i in tests.instances if all(i in tests.scores[s] for s in board.scores)]
    if unseen is None:
        instances = instances[:: math.ceil(len(instances) / _MOST_LEFT_OUT)]
    elif shared := board.instances.keys() & instances:
        raise InputError(f"{len(shared)} of the held-out instances are in the evidence")
    single = board.ranking()[0][0]
    recommended = []
    for instance in instances:
        seen = {other: own for other, own in board.instances.items() if other != instance}
        choice = rank(board, neighbours(seen, tests.instances[instance]))[0][0]
        recommended.append(tests.scores[choice][instance])
    best = tests.only(board.scores).virtual_best()
    return Trial(
        instances=len(instances),
        recommended=_mean(recommended),
        best_single=_mean(tests.scores[single][instance] for instance in instances),
        best_single_label=single,
        virtual_best=_mean(best[instance] for instance in instances),
    )


def _mean(scores: Iterable[Score]) -> Score:
    return _rounded(Score.mean(list(scores)))


def _rounded(score: Score) -> Score:
    return Score(**{name: round(value, 5) for name, value in vars(score).items()})
