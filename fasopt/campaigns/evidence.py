"""What a recommendation rests on: measured instances, and a rule that reads a ranking off them."""

import heapq
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from fasopt.campaigns.campaign import Campaign, performance_matrix
from fasopt.campaigns.descriptions import machines
from fasopt.campaigns.features import Features
from fasopt.campaigns.performance import PerformanceMatrix, RunScore
from fasopt.campaigns.stored import FORMAT, parse, read_bytes, restore
from fasopt.errors import InputError
from fasopt.files import write_atomically

SHIPPED = Path(__file__).with_name("evidence.json")
NEIGHBOURS = 6
_MATRIX_KEY = "board"  # as format 1 spells it
_MOST_LEFT_OUT = 200  # instances: leaving each of thousands out in turn would take minutes


@dataclass(frozen=True, kw_only=True)
class HeldOutTest:
    """How the rule did on instances that it had not seen. Scores are means over them."""

    instances: int
    recommended: RunScore
    best_single: RunScore  # always choosing the backend that was best on the evidence
    best_single_label: str
    virtual_best: RunScore


@dataclass(frozen=True, kw_only=True)
class Evidence:
    matrix: PerformanceMatrix  # single backends, on the instances that all of them ran
    time_limits: tuple[float | None, ...]
    machines: tuple[str, ...]
    versions: dict[str, str]  # by label
    left_out: tuple[str, ...] = ()  # entrants that ran too few of the instances
    disputed: int = 0  # runs
    trial: HeldOutTest | None = None
    models_trial: HeldOutTest | None = None  # among milp and cpsat alone

    @classmethod
    def of(cls, campaign: Campaign, held_out: Campaign | None = None) -> "Evidence":
        """Tried on the ``held_out`` campaign, or else by leaving out one instance at a time."""
        singles = performance_matrix(campaign).singles()
        matrix = singles.like_for_like()
        if not matrix.scores:
            raise InputError("the campaign has no runs of a single backend", file=campaign.folder)
        matrix = matrix.only(label for label, _ in matrix.ranking())  # this order breaks ties
        rows = [row for label in matrix.scores for row in campaign.entrants[label]]
        unseen = None if held_out is None else performance_matrix(held_out)
        return cls(
            matrix=matrix,
            time_limits=tuple(dict.fromkeys(row.options.time_limit for row in rows)),
            machines=tuple(machines(rows)),
            versions={label: campaign.entrants[label][0].solver_version for label in matrix.scores},
            left_out=tuple(label for label in singles.scores if label not in matrix.scores),
            disputed=len(campaign.disputed),
            trial=try_out(matrix, unseen),
            models_trial=try_out(matrix.models(), unseen),
        )

    @classmethod
    def read(cls, file: Path = SHIPPED) -> "Evidence":
        content = parse(read_bytes(file))
        if isinstance(content, dict):
            content["matrix"] = content.get(_MATRIX_KEY)
        return restore(cls, content, file)

    def write(self, file: Path = SHIPPED) -> None:
        scores = {
            label: {instance: _rounded(score) for instance, score in own.items()}
            for label, own in self.matrix.scores.items()
        }
        content = asdict(replace(self, matrix=replace(self.matrix, scores=scores)))
        content[_MATRIX_KEY] = content.pop("matrix")
        write_atomically(file, json.dumps({"format": FORMAT, **content}) + "\n")


def distance(a: Features, b: Features) -> float:
    """One is twice the tasks or their size, a staging class, 0.5 of order strength, or rules."""

    def tightness(features: Features) -> float:
        return min(2.0, max(0.4, features.tightness))  # beyond these, one limit alone matters

    return math.hypot(
        math.log2(a.tasks / b.tasks),
        math.log2(max(0.01, a.task_size) / max(0.01, b.task_size)),
        (tightness(a) - tightness(b)) / 0.4,
        (a.order_strength - b.order_strength) / 0.5,
        bool(a.rules) - bool(b.rules),
    )


def neighbours(instances: Mapping[str, Features], features: Features) -> dict[str, float]:
    """The nearest instances, nearest first, each with its distance."""
    distances = ((distance(features, other), instance) for instance, other in instances.items())
    return {instance: apart for apart, instance in heapq.nsmallest(NEIGHBOURS, distances)}


def rank(matrix: PerformanceMatrix, near: Mapping[str, float]) -> list[tuple[str, RunScore]]:
    """The entrants by their scores on these neighbours, of which the nearer count for more."""
    return matrix.on(near).ranking({i: 1 / (0.5 + apart) ** 2 for i, apart in near.items()})


def try_out(matrix: PerformanceMatrix, unseen: PerformanceMatrix | None) -> HeldOutTest | None:
    """None where there is nothing to choose between, or too little to try."""
    if len(matrix.scores) < 2 or len(matrix.instances) < 2:
        return None
    tests = unseen or matrix
    instances = [i for i in tests.instances if all(i in tests.scores[s] for s in matrix.scores)]
    if unseen is None:
        instances = instances[:: math.ceil(len(instances) / _MOST_LEFT_OUT)]
    elif shared := matrix.instances.keys() & instances:
        raise InputError(f"{len(shared)} of the held-out instances are in the evidence")
    single = matrix.ranking()[0][0]
    recommended = []
    for instance in instances:
        seen = {other: own for other, own in matrix.instances.items() if other != instance}
        choice = rank(matrix, neighbours(seen, tests.instances[instance]))[0][0]
        recommended.append(tests.scores[choice][instance])
    best = tests.only(matrix.scores).virtual_best()
    return HeldOutTest(
        instances=len(instances),
        recommended=_mean(recommended),
        best_single=_mean(tests.scores[single][instance] for instance in instances),
        best_single_label=single,
        virtual_best=_mean(best[instance] for instance in instances),
    )


def _mean(scores: Iterable[RunScore]) -> RunScore:
    return _rounded(RunScore.mean(list(scores)))


def _rounded(score: RunScore) -> RunScore:
    return RunScore(**{name: round(value, 5) for name, value in vars(score).items()})
