"""Which backend to use on an instance, by how each did on measured instances like it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from typing import Any

from fasopt.api import public
from fasopt.campaigns.campaign import Campaign, read_campaign
from fasopt.campaigns.choosing import Choice, choose, comparable
from fasopt.campaigns.evidence import Evidence, HeldOutTest
from fasopt.campaigns.features import Features
from fasopt.campaigns.performance import PerformanceMatrix
from fasopt.campaigns.questions import Question, objective_named
from fasopt.errors import InputError, SolverError
from fasopt.files import StrPath
from fasopt.problem import Problem
from fasopt.solving import registry
from fasopt.solving.asking import required_cycle_time

_FAR = 1.5  # in the units of choosing.distance


@dataclass(frozen=True, kw_only=True)
class RankedBackend:
    """A backend, with its weighted means over the nearest measured instances.

    Attributes:
        label: Its name, with any options that tell it from another in the ranking.
        solver: Its name alone.
        proven: The share of those instances that it proved.
        seconds: Its mean time.
        gap: Its mean of (value - lower bound) / value.
        formulation: The one to ask for, where the evidence has several.
    """

    label: str
    solver: str
    proven: float
    seconds: float
    gap: float
    formulation: str | None = None


@dataclass(frozen=True, kw_only=True)
class Recommendation:
    """The advice of :func:`fasopt.recommend`, with its evidence.

    Attributes:
        ranking: The backends, best first.
        features: The size, task size, staging tightness and order strength of your instance.
        neighbours: Those of the measured instances that decide the ranking, nearest first.
        measured: The number of measured instances with a question like yours.
        time_limits: At which they were run.
        machines: On which they were run.
        models: The ranking among milp and cpsat alone, to which constraints can be added.
        trial: How this way of choosing did on instances that it had not seen.
        models_trial: The same among milp and cpsat.
        caveats: Reasons to doubt the advice, as sentences.
        question: Yours, in words.
        outright: Whether the first backend simply wins on this question: choosing the best for
            each measured instance in hindsight would have gained no proof, and under 10% in time.
        question_trial: As ``trial``, on this question alone.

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
    question: str = "fewest stations"
    outright: bool = False
    question_trial: HeldOutTest | None = field(default=None, repr=False)

    @property
    def solver(self) -> str:
        """The name to give to ``solve``."""
        return self.ranking[0].solver

    @property
    def formulation(self) -> str | None:
        """The formulation to give with it, or None for its default."""
        return self.ranking[0].formulation

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        return {"solver": self.solver, "formulation": self.formulation, **asdict(self)}


@public
def recommend(
    problem: Problem,
    *,
    stations: int | None = None,
    question: str | None = None,
    campaign: Campaign | StrPath | None = None,
) -> Recommendation:
    """Rank the single backends and their formulations for a question. Nothing is solved.

    Args:
        problem: The instance.
        stations: As in :func:`fasopt.bench`. Alone, it asks for the smallest cycle time or, of a
            problem with a current line, the fewest moves.
        question: ``"stations"``, ``"cycle_time"``, ``"smoothing"`` or ``"moves"``.
        campaign: A Campaign of your own, or its folder, as the evidence. By default the evidence
            is a shipped table of generated instances.

    Returns:
        A Recommendation, whose ``solver`` is the name to give to :func:`fasopt.solve`.

    Examples:
        >>> advice = fasopt.recommend(fasopt.generate(40, cycle_time=25))
        >>> sorted({backend.solver for backend in advice.models})
        ['cpsat', 'milp']
    """
    asked = Question.of(problem, None if question is None else objective_named(question), stations)
    if asked.fewest_stations:
        required_cycle_time(problem)
        if stations is not None:
            raise InputError("the question of the fewest stations takes no number of stations")
    asked.check(problem)
    if campaign is None:
        evidence = Evidence.read()
    else:
        evidence = Evidence.of(
            campaign if isinstance(campaign, Campaign) else read_campaign(campaign)
        )
    features, unable = Features.of(problem, asked), _unable(evidence.matrix, asked.needs(problem))
    able = evidence.matrix.only(label for label in evidence.matrix.scores if label not in unable)
    if not able.scores:
        reasons = "; ".join(dict.fromkeys(unable.values()))
        raise SolverError(f"no measured backend can take this problem: {reasons}")
    matrix = comparable(able, features)
    choice, models = choose(matrix, features), matrix.models()
    left_out = [label for label in able.scores if label not in matrix.scores]
    measured = features.family in matrix.families()
    return Recommendation(
        ranking=_ranked(evidence, choice),
        models=_ranked(evidence, choose(models, features)) if models.scores else (),
        features=features,
        neighbours=tuple(matrix.instances[instance] for instance in choice.neighbours),
        measured=len(matrix.instances),
        time_limits=evidence.time_limits,
        machines=evidence.machines,
        trial=evidence.trial,
        models_trial=evidence.models_trial,
        caveats=(
            *(f"Left out: {reason}." for reason in dict.fromkeys(unable.values())),
            *_caveats(evidence, matrix, features, choice, left_out),
        ),
        question=features.family,
        outright=choice.outright and measured and min(choice.neighbours.values()) <= _FAR,
        question_trial=evidence.family_trials.get(features.family),
    )


def _unable(matrix: PerformanceMatrix, needs: frozenset[str]) -> dict[str, str]:
    """Why, for each entrant that is installed here and does not declare what the problem has."""
    reasons = {}
    for label, solver in matrix.solvers.items() if needs else ():
        with suppress(InputError, SolverError):  # an outside solver, or one that is missing here
            if reason := registry.load(solver).declines(needs):
                reasons[label] = reason
    return reasons


def _ranked(evidence: Evidence, choice: Choice) -> tuple[RankedBackend, ...]:
    return tuple(
        RankedBackend(
            label=label,
            solver=evidence.matrix.solvers[label],
            proven=round(score.proven, 4),
            seconds=round(score.seconds, 4),
            gap=round(score.gap, 4),
            formulation=evidence.formulations.get(label),
        )
        for label, score in choice.ranking
    )


def _caveats(
    evidence: Evidence,
    matrix: PerformanceMatrix,
    features: Features,
    choice: Choice,
    left_out: list[str],
) -> Iterator[str]:
    if features.family not in matrix.families():
        yield (
            f"The evidence has no runs for {features.family}, so the ranking is a guess from "
            f"{' and '.join(matrix.families())}."
        )
    elif min(choice.neighbours.values()) > _FAR:
        yield "No measured instance is much like this one, so the ranking is a guess."
    if choice.ranking[0][1].proven < 0.5:
        yield "Most instances like this one went unproven, so the ranking rests mainly on gaps."
    if left_out:
        yield f"Left out, for running too few of the instances: {', '.join(left_out)}."
    if evidence.disputed:
        yield "The campaign has contradictions, and the answers in doubt count as failures."
