"""Which backend to use on an instance, by how each did on measured instances like it."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from fasopt.campaigns.campaign import Campaign, read_campaign
from fasopt.campaigns.evidence import Evidence, Trial, neighbours, rank
from fasopt.campaigns.features import Features
from fasopt.campaigns.scores import Scoreboard
from fasopt.files import StrPath
from fasopt.problem import Problem
from fasopt.solving.questions import required_cycle_time

_FAR = 1.5  # in the units of evidence.distance


@dataclass(frozen=True, kw_only=True)
class Choice:
    """A backend, with its weighted means over the nearest measured instances."""

    label: str
    solver: str
    proven: float  # a share
    seconds: float
    gap: float


@dataclass(frozen=True, kw_only=True)
class Recommendation:
    ranking: tuple[Choice, ...]  # best first
    features: Features = field(repr=False)
    neighbours: tuple[Features, ...] = field(repr=False)  # nearest first
    measured: int = field(repr=False)  # the instances in all of the evidence
    time_limits: tuple[float | None, ...] = field(repr=False)
    machines: tuple[str, ...] = field(repr=False)
    models: tuple[Choice, ...] = field(repr=False)  # the ranking among milp and cpsat alone
    trial: Trial | None = field(repr=False)
    models_trial: Trial | None = field(repr=False)
    caveats: tuple[str, ...] = ()

    @property
    def solver(self) -> str:
        """The name to give to ``solve``."""
        return self.ranking[0].solver

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        return {"solver": self.solver, **asdict(self)}


def recommend(problem: Problem, *, campaign: Campaign | StrPath | None = None) -> Recommendation:
    """Rank the single backends for finding the fewest stations. Nothing is solved.

    The evidence is a shipped table of generated instances, or a ``campaign`` of one's own.
    """
    required_cycle_time(problem)
    if campaign is None:
        evidence = Evidence.read()
    else:
        evidence = Evidence.of(
            campaign if isinstance(campaign, Campaign) else read_campaign(campaign)
        )
    board, features = evidence.board, Features.of(problem)
    near = neighbours(board.instances, features)
    ranking = _choices(board, near)
    return Recommendation(
        ranking=ranking,
        models=_choices(board.models(), near),
        features=features,
        neighbours=tuple(board.instances[instance] for instance in near),
        measured=len(board.instances),
        time_limits=evidence.time_limits,
        machines=evidence.machines,
        trial=evidence.trial,
        models_trial=evidence.models_trial,
        caveats=tuple(_caveats(evidence, min(near.values()), ranking[0])),
    )


def _choices(board: Scoreboard, near: Mapping[str, float]) -> tuple[Choice, ...]:
    return tuple(
        Choice(
            label=label,
            solver=board.solvers[label],
            proven=round(score.proven, 4),
            seconds=round(score.seconds, 4),
            gap=round(score.gap, 4),
        )
        for label, score in rank(board, near)
    )


def _caveats(evidence: Evidence, nearest: float, best: Choice) -> Iterator[str]:
    if nearest > _FAR:
        yield "No measured instance is much like this one, so the ranking is a guess."
    if best.proven < 0.5:
        yield "Most instances like this one went unproven, so the ranking rests mainly on gaps."
    if evidence.left_out:
        yield f"Left out, for running too few of the instances: {', '.join(evidence.left_out)}."
    if evidence.disputed:
        yield "The campaign has contradictions, and the answers in doubt count as failures."
