"""Which backend to use on an instance, by how each did on measured instances like it."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from fasopt.api import public
from fasopt.campaigns.campaign import Campaign, read_campaign
from fasopt.campaigns.evidence import Evidence, HeldOutTest, neighbours, rank
from fasopt.campaigns.features import Features
from fasopt.campaigns.performance import PerformanceMatrix
from fasopt.errors import SolverError
from fasopt.files import StrPath
from fasopt.problem import Problem
from fasopt.solving import registry
from fasopt.solving.asking import required_cycle_time

_FAR = 1.5  # in the units of evidence.distance


@dataclass(frozen=True, kw_only=True)
class RankedBackend:
    """A backend, with its weighted means over the nearest measured instances.

    Attributes:
        label: Its name, with any options that tell it from another in the ranking.
        solver: Its name alone.
        proven: The share of those instances that it proved.
        seconds: Its mean time.
        gap: Its mean of (stations - lower bound) / stations.
    """

    label: str
    solver: str
    proven: float
    seconds: float
    gap: float


@dataclass(frozen=True, kw_only=True)
class Recommendation:
    """The advice of :func:`fasopt.recommend`, with its evidence.

    Attributes:
        ranking: The backends, best first.
        features: The size, task size, staging tightness and order strength of your instance.
        neighbours: Those of the measured instances that decide the ranking, nearest first.
        measured: The number of instances in all of the evidence.
        time_limits: At which they were run.
        machines: On which they were run.
        models: The ranking among milp and cpsat alone, to which constraints can be added.
        trial: How this way of choosing did on instances that it had not seen.
        models_trial: The same among milp and cpsat.
        caveats: Reasons to doubt the advice, as sentences.

    Examples:
        >>> advice = fasopt.recommend(fasopt.generate(40, cycle_time=25))
        >>> advice.solver == advice.ranking[0].solver, advice.features.tasks
        (True, 40)
    """

    ranking: tuple[RankedBackend, ...]
    features: Features = field(repr=False)
    neighbours: tuple[Features, ...] = field(repr=False)
    measured: int = field(repr=False)
    time_limits: tuple[float | None, ...] = field(repr=False)
    machines: tuple[str, ...] = field(repr=False)
    models: tuple[RankedBackend, ...] = field(repr=False)
    trial: HeldOutTest | None = field(repr=False)
    models_trial: HeldOutTest | None = field(repr=False)
    caveats: tuple[str, ...] = ()

    @property
    def solver(self) -> str:
        """The name to give to ``solve``."""
        return self.ranking[0].solver

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        return {"solver": self.solver, **asdict(self)}


@public
def recommend(problem: Problem, *, campaign: Campaign | StrPath | None = None) -> Recommendation:
    """Rank the single backends for finding the fewest stations. Nothing is solved.

    Args:
        problem: The instance, with a cycle time.
        campaign: A Campaign of your own, or its folder, as the evidence. By default the evidence
            is a shipped table of generated instances.

    Returns:
        A Recommendation, whose ``solver`` is the name to give to :func:`fasopt.solve`.

    Examples:
        >>> advice = fasopt.recommend(fasopt.generate(40, cycle_time=25))
        >>> sorted(backend.solver for backend in advice.models)
        ['cpsat', 'milp']
    """
    required_cycle_time(problem)
    if campaign is None:
        evidence = Evidence.read()
    else:
        evidence = Evidence.of(
            campaign if isinstance(campaign, Campaign) else read_campaign(campaign)
        )
    matrix, features = evidence.matrix, Features.of(problem)
    unable = _unable(matrix, problem)
    matrix = matrix.only(label for label in matrix.scores if label not in unable)
    if not matrix.scores:
        raise SolverError(
            f"no measured backend can take this problem: {'; '.join(unable.values())}"
        )
    near = neighbours(matrix.instances, features)
    ranking = _choices(matrix, near)
    return Recommendation(
        ranking=ranking,
        models=_choices(matrix.models(), near),
        features=features,
        neighbours=tuple(matrix.instances[instance] for instance in near),
        measured=len(matrix.instances),
        time_limits=evidence.time_limits,
        machines=evidence.machines,
        trial=evidence.trial,
        models_trial=evidence.models_trial,
        caveats=(
            *(f"Left out: {reason}." for reason in dict.fromkeys(unable.values())),
            *_caveats(evidence, problem, near, ranking[0]),
        ),
    )


def _unable(matrix: PerformanceMatrix, problem: Problem) -> dict[str, str]:
    """Why, for each entrant that is installed here and does not declare what the problem has."""
    if not problem.features:
        return {}
    installed = {info.name for info in registry.solvers() if not info.unavailable}
    return {
        label: reason
        for label, solver in matrix.solvers.items()
        if solver in installed and (reason := registry.load(solver).declines(problem.features))
    }


def _choices(matrix: PerformanceMatrix, near: Mapping[str, float]) -> tuple[RankedBackend, ...]:
    return tuple(
        RankedBackend(
            label=label,
            solver=matrix.solvers[label],
            proven=round(score.proven, 4),
            seconds=round(score.seconds, 4),
            gap=round(score.gap, 4),
        )
        for label, score in rank(matrix, near)
    )


def _caveats(
    evidence: Evidence, problem: Problem, near: Mapping[str, float], best: RankedBackend
) -> Iterator[str]:
    if problem.rules and not any(evidence.matrix.instances[each].rules for each in near):
        yield "The measured instances have no rules, which may change the ranking."
    if problem.duplicate:
        yield "The ranking takes no account of duplicated stations."
    if min(near.values()) > _FAR:
        yield "No measured instance is much like this one, so the ranking is a guess."
    if best.proven < 0.5:
        yield "Most instances like this one went unproven, so the ranking rests mainly on gaps."
    if evidence.left_out:
        yield f"Left out, for running too few of the instances: {', '.join(evidence.left_out)}."
    if evidence.disputed:
        yield "The campaign has contradictions, and the answers in doubt count as failures."
