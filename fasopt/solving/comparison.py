"""Cross-validation: independent backends on one problem."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import permutations
from typing import Any, Unpack

from fasopt.api import public
from fasopt.errors import InputError, Interrupted, SolverError, VerificationError
from fasopt.exact import show
from fasopt.problem import Problem
from fasopt.result import Result, Status
from fasopt.solving import registry
from fasopt.solving.options import OptionKeywords
from fasopt.solving.questions import solve
from fasopt.solving.solver import Solver


@dataclass(frozen=True)
class Comparison:
    """What :func:`compare` returns.

    Attributes:
        results: One for each backend that ran.
        contradictions: In words, each bound above another's line, and each line that failed.
        skipped: The backends that could not take the problem, each with the reason.
    """

    results: tuple[Result, ...]
    contradictions: tuple[str, ...]
    skipped: Mapping[str, str]

    @property
    def agree(self) -> bool:
        """Whether nothing contradicts. See ``proven`` for how much that says."""
        return not self.contradictions

    @property
    def proven(self) -> bool:
        """Whether at least two backends ran, and each reached the same answer with a proof."""
        settled = all(r.status in (Status.OPTIMAL, Status.INFEASIBLE) for r in self.results)
        return self.agree and settled and len(self.results) > 1

    @property
    def verdict(self) -> str:
        if not self.agree:
            return "disagree"
        return "agree and proven" if self.proven else "consistent but unproven"

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        return {
            "agree": self.agree,
            "proven": self.proven,
            "verdict": self.verdict,
            "contradictions": list(self.contradictions),
            "skipped": dict(self.skipped),
            "results": [result.to_dict() for result in self.results],
        }


@public
def compare(
    problem: Problem,
    *,
    solvers: Iterable[str | Solver] = (),
    stations: int | None = None,
    on_start: Callable[[Solver], None] | None = None,
    **options: Unpack[OptionKeywords],
) -> Comparison:
    """Run each backend alone, with the whole time limit, and set bounds against lines.

    A formulation or a setting goes to the backends that have it.

    Args:
        problem: The tasks and limits.
        solvers: Names or ``Solver`` objects. By default every available backend runs except
            ``auto``, which only mixes others, ``didp`` and ``priority``. One that cannot take the
            problem is skipped.
        stations: If given, the question is the smallest cycle time on at most this many.
        on_start: A function to call with each backend as it starts.

    Returns:
        Each backend's result, and whether they agree.

    Examples:
        >>> kettle = fasopt.read("instances/kettle.csv", cycle_time=60, staging=6)
        >>> fasopt.compare(kettle, solvers=["remember", "cpsat"]).verdict
        'agree and proven'
    """
    backends = [registry.load(s) for s in list(solvers) or registry.default_set()]
    results: list[Result] = []
    failures: list[str] = []
    skipped: dict[str, str] = {}

    def so_far() -> Comparison:
        return Comparison(tuple(results), (*failures, *_contradictions(results)), skipped)

    for backend, own_options in zip(backends, _share_out(options, backends), strict=True):
        try:
            if on_start is not None:
                on_start(backend)
            results.append(solve(problem, solver=backend, stations=stations, **own_options))
        except VerificationError as error:
            failures.append(str(error))
        except SolverError as error:
            skipped[backend.name] = str(error)
        except KeyboardInterrupt as interrupt:
            if isinstance(interrupt, Interrupted):
                results.append(interrupt.result)
            raise Interrupted(so_far()) from None
    return so_far()


def _share_out(options: OptionKeywords, backends: list[Solver]) -> list[OptionKeywords]:
    formulation, settings = options.get("formulation"), options.get("settings", {})
    if formulation and not any(formulation in backend.formulations for backend in backends):
        raise InputError(f"none of these solvers has a formulation {formulation!r}")
    for key in settings:
        if not any(key in backend.settings for backend in backends):
            raise InputError(f"none of these solvers has a setting {key!r}")
    return [
        {
            **options,
            "formulation": formulation if formulation in backend.formulations else None,
            "settings": {key: value for key, value in settings.items() if key in backend.settings},
        }
        for backend in backends
    ]


def _contradictions(results: list[Result]) -> Iterator[str]:
    for prover, finder in permutations(results, 2):
        if finder.value is None:
            continue
        found = f"{finder.solver} has a verified line of {show(finder.value)}"
        if prover.status is Status.INFEASIBLE:
            yield f"{prover.solver} claims that there is no line, but {found}"
        elif prover.lower_bound is not None and prover.lower_bound > finder.value:
            yield f"{prover.solver} claims a lower bound of {show(prover.lower_bound)}, but {found}"
