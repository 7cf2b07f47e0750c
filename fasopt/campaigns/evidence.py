"""What a recommendation rests on: measured instances, and the record of choosing by them."""

import json
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import asdict, astuple, dataclass, field, fields
from pathlib import Path
from statistics import fmean
from typing import Any

from fasopt.campaigns.campaign import Campaign, performance_matrix
from fasopt.campaigns.choosing import choose, comparable
from fasopt.campaigns.descriptions import machines
from fasopt.campaigns.features import Features
from fasopt.campaigns.performance import PerformanceMatrix, RunScore
from fasopt.campaigns.stored import parse, read_bytes, restore
from fasopt.errors import InputError
from fasopt.files import write_atomically

SHIPPED = Path(__file__).with_name("evidence.json")
_MOST_LEFT_OUT = 200  # instances: leaving each of thousands out in turn would take minutes


@dataclass(frozen=True, kw_only=True)
class HeldOutTest:
    """How the rule did on instances that it had not seen. Scores are means over them."""

    instances: int
    recommended: RunScore
    best_single: RunScore  # always the best backend of all the evidence or, if it cannot, the next
    best_single_label: str
    virtual_best: RunScore


@dataclass(frozen=True, kw_only=True)
class Evidence:
    matrix: PerformanceMatrix  # of the single backends
    time_limits: tuple[float | None, ...]
    machines: tuple[str, ...]
    versions: dict[str, str]  # by label
    formulations: dict[str, str] = field(default_factory=dict)  # of the labels that name one
    disputed: int = 0  # runs
    trial: HeldOutTest | None = None
    models_trial: HeldOutTest | None = None  # among milp and cpsat alone
    family_trials: dict[str, HeldOutTest] = field(default_factory=dict)

    @classmethod
    def of(cls, campaign: Campaign, held_out: Campaign | None = None) -> "Evidence":
        """Tried on the ``held_out`` campaign, or else by leaving out one instance at a time."""
        singles = performance_matrix(campaign).singles()
        if not singles.scores:
            raise InputError("the campaign has no runs of a single backend", file=campaign.folder)
        matrix = singles.on(singles.virtual_best()).only(_best_first(singles))
        firsts = {label: campaign.entrants[label][0] for label in matrix.scores}
        rows = [row for label in matrix.scores for row in campaign.entrants[label]]
        unseen = None if held_out is None else performance_matrix(held_out)
        outcomes = _outcomes(matrix, unseen)
        return cls(
            matrix=matrix,
            time_limits=tuple(dict.fromkeys(row.options.time_limit for row in rows)),
            machines=tuple(machines(rows)),
            versions={label: row.solver_version for label, row in firsts.items()},
            formulations={
                label: name
                for label, row in firsts.items()
                if (name := row.options.formulation) and name in label
            },
            disputed=len(campaign.disputed),
            trial=_summary(outcomes),
            models_trial=_summary(_outcomes(matrix.models(), unseen)),
            family_trials={
                family: trial
                for family in matrix.families()
                if (trial := _summary([each for each in outcomes if each.family == family]))
            },
        )

    @classmethod
    def read(cls, file: Path = SHIPPED) -> "Evidence":
        content = parse(read_bytes(file))
        if isinstance(content, dict):
            content["matrix"] = content.get("board") or _unpacked(content["matrix"])
        return restore(cls, content, file)

    def write(self, file: Path = SHIPPED) -> None:
        content = {"format": 2, **asdict(self), "matrix": _packed(self.matrix)}
        write_atomically(file, json.dumps(content, separators=(",", ":")) + "\n")


def _packed(matrix: PerformanceMatrix) -> dict[str, Any]:
    """Format 2 has a list for each instance: its features, then each entrant's score or null."""
    rows = []
    for instance, features in matrix.instances.items():
        scores = (own.get(instance) for own in matrix.scores.values())
        rows.append([astuple(features), *(s and astuple(_rounded(s)) for s in scores)])
    return {"solvers": matrix.solvers, "rows": rows}


def _unpacked(packed: Mapping[str, Any]) -> dict[str, Any]:
    def named(shape: Any, values: list[Any]) -> dict[str, Any]:
        return {each.name: value for each, value in zip(fields(shape), values, strict=False)}

    rows = {str(number): row for number, row in enumerate(packed["rows"])}
    return {
        "instances": {instance: named(Features, row[0]) for instance, row in rows.items()},
        "solvers": packed["solvers"],
        "scores": {
            label: {i: named(RunScore, row[column]) for i, row in rows.items() if row[column]}
            for column, label in enumerate(packed["solvers"], 1)
        },
    }


def _best_first(matrix: PerformanceMatrix) -> list[str]:
    """Those that ran nearly all instances, then the rest; each by its factor behind the best."""
    best, widest = matrix.virtual_best(), max(map(len, matrix.scores.values()))

    def place(label: str) -> tuple[bool, float]:
        own = matrix.scores[label]
        behind = fmean(math.log(best[i].lead_over(score)) for i, score in own.items())
        return len(own) < 0.9 * widest, behind

    return sorted(matrix.scores, key=place)


@dataclass(frozen=True)
class _Outcome:
    family: str
    recommended: RunScore
    single_label: str
    single: RunScore
    best: RunScore


def _outcomes(matrix: PerformanceMatrix, unseen: PerformanceMatrix | None) -> list[_Outcome]:
    """Of the instances on which there is a choice, and every candidate was run."""
    tests = unseen or matrix
    instances = list(tests.instances)
    if unseen is None:
        instances = instances[:: math.ceil(len(instances) / _MOST_LEFT_OUT)]
    elif shared := matrix.instances.keys() & instances:
        raise InputError(f"{len(shared)} of the held-out instances are in the evidence")
    outcomes = []
    for instance in instances:
        features = tests.instances[instance]
        ran = matrix.only(s for s in matrix.scores if instance in tests.scores.get(s, ()))
        seen = comparable(ran.on(i for i in ran.instances if i != instance), features)
        if len(seen.scores) > 1:
            scores = {s: tests.scores[s][instance] for s in matrix.scores if s in seen.scores}
            choice, single = choose(seen, features).ranking[0][0], next(iter(scores))
            best = min(scores.values(), key=lambda score: (-score.proven, score.cost))
            outcomes.append(_Outcome(features.family, scores[choice], single, scores[single], best))
    return outcomes


def _summary(outcomes: list[_Outcome]) -> HeldOutTest | None:
    if not outcomes:
        return None
    singles = Counter(outcome.single_label for outcome in outcomes)
    return HeldOutTest(
        instances=len(outcomes),
        recommended=_mean(outcome.recommended for outcome in outcomes),
        best_single=_mean(outcome.single for outcome in outcomes),
        best_single_label=" or else ".join(label for label, _ in singles.most_common()),
        virtual_best=_mean(outcome.best for outcome in outcomes),
    )


def _mean(scores: Iterable[RunScore]) -> RunScore:
    return _rounded(RunScore.mean(list(scores)))


def _rounded(score: RunScore) -> RunScore:
    return RunScore(**{name: round(value, 5) for name, value in vars(score).items()})
