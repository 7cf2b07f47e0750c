"""The runs of a campaign: instances crossed with backends, formulations and seeds."""

import json
import math
import pickle
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from typing import Any

from fasopt.campaigns.cases import Case
from fasopt.campaigns.execution.worker import Request
from fasopt.campaigns.features import digest
from fasopt.campaigns.run_records import CHECKER, RunOptions, RunOutcome, RunRecord, RunStatus
from fasopt.errors import InputError
from fasopt.exact import plain
from fasopt.result import Objective
from fasopt.solving import registry
from fasopt.solving.options import Options
from fasopt.solving.solver import Solver


@dataclass(frozen=True, kw_only=True)
class Entrant:
    """A solver with its options: all of a run but the instance."""

    solver: str
    version: str
    options: RunOptions
    pickled: bytes | None = None  # a Solver object, which has no entry point to find it by
    imported: bool = False
    backend: Solver | None = None  # None for imported results and checks
    line: dict[str, int] | None = None  # in a check, the line to certify


@dataclass(frozen=True)
class Run:
    case: Case
    entrant: Entrant

    @cached_property
    def key(self) -> str:
        """All that decides a run's answer, so that a changed run is never taken as finished."""
        entrant = self.entrant
        return digest(
            [
                self.case.hash,
                entrant.solver,
                _as_first_released(entrant),
                entrant.imported,
                vars(entrant.options),
            ]
        )

    def skipped(self) -> RunRecord | None:
        """The record that says why, if the backend does not declare all that the instance has."""
        backend, needs = self.entrant.backend, self.case.question.needs(self.case.problem)
        if backend is None or not (reason := backend.declines(needs)):
            return None
        return self.row(RunOutcome(status=RunStatus.SKIPPED, seconds=0, reason=reason))

    def request(self) -> Request:
        case, entrant = self.case, self.entrant
        return Request(
            case.problem,
            entrant.solver,
            entrant.version,
            entrant.pickled,
            entrant.options,
            case.question,
            entrant.line,
        )

    def row(self, outcome: RunOutcome) -> RunRecord:
        problem, question = self.case.problem, self.case.question
        found = question.objective is Objective.CYCLE_TIME
        return RunRecord(
            key=self.key,
            instance=self.case.name,
            instance_hash=self.case.hash,
            cycle_time=outcome.value if found else plain(problem.cycle_time or 0),
            staging=None if problem.staging is None else plain(problem.staging),
            stations_given=question.stations,
            features=self.case.features,
            solver=self.entrant.solver,
            solver_version=self.entrant.version,
            options=self.entrant.options,
            imported=self.entrant.imported,
            **vars(outcome),
        )


def run_options(
    time_limit: float | None, threads: int, memory_limit: float, settings: Mapping[str, Any]
) -> RunOptions:
    """Checked, and in the one form in which they are stored: 3 and 3.0 are the same limit."""
    Options(time_limit=time_limit, threads=threads, memory_limit=memory_limit)
    try:
        stored = json.loads(json.dumps(dict(settings), allow_nan=False))
    except (TypeError, ValueError):
        raise InputError("a campaign's settings must be text, numbers or lists of them") from None
    return RunOptions(
        time_limit=None if time_limit is None or math.isinf(time_limit) else float(time_limit),
        threads=threads,
        memory_limit=float(memory_limit),
        settings=stored,
    )


def single_backends() -> list[str]:
    """Those that run unless others are named."""
    return registry.default_set()


def plan(
    cases: Iterable[Case],
    solvers: Sequence[str | Solver],
    formulations: Sequence[str],
    seeds: Sequence[int],
    options: RunOptions,
) -> list[Run]:
    """Instance by instance, so that a campaign that is cut short still compares like with like."""
    entrants = list(_entrants(solvers, formulations, seeds, options))
    runs = (Run(case, entrant) for case in cases for entrant in entrants)
    return list({run.key: run for run in runs}.values())


def _entrants(
    solvers: Sequence[str | Solver],
    formulations: Sequence[str],
    seeds: Sequence[int],
    options: RunOptions,
) -> Iterator[Entrant]:
    backends = [registry.load(solver) for solver in solvers]
    _refuse_unknown("formulation", set(formulations) - {"all"}, [b.formulations for b in backends])
    _refuse_unknown("setting", options.settings, [b.settings for b in backends])
    _refuse_namesakes(solvers, backends)
    for solver, backend in zip(solvers, backends, strict=True):
        name = solver if isinstance(solver, str) else backend.name
        pickled = None if isinstance(solver, str) else _pickled(solver)
        version = _version(backend, given_as_object=pickled is not None)
        settings = {k: value for k, value in options.settings.items() if k in backend.settings}
        for formulation in _formulations(backend, formulations):
            for seed in seeds:
                Options(seed=seed)
                own = replace(options, formulation=formulation, settings=settings, seed=seed)
                yield Entrant(
                    solver=name, version=version, options=own, pickled=pickled, backend=backend
                )


def _formulations(backend: Solver, wanted: Sequence[str]) -> Sequence[str | None]:
    """Those of the wanted that the backend has, or else its default."""
    chosen = [name for name in backend.formulations if name in wanted or "all" in wanted]
    return chosen or backend.formulations[:1] or [None]


def _as_first_released(entrant: Entrant) -> str:
    """The version, with fasopt's own 1.x.y as 1.0.0: an upgrade must not run a campaign again."""
    if not type(entrant.backend).__module__.startswith("fasopt_solvers."):
        return entrant.version
    return re.sub(r"^(remember |fasopt |)(\d+)\.\S+", r"\g<1>\2.0.0", entrant.version)


def _version(backend: Solver, *, given_as_object: bool) -> str:
    """An object's attributes are options too: Mine(width=5) is not Mine(width=50)."""
    state = vars(backend) if given_as_object else {}
    return f"{backend.version()} [{digest(repr(state))[:6]}]" if state else backend.version()


def _refuse_unknown(what: str, asked: Iterable[str], offered: Iterable[Iterable[str]]) -> None:
    known = sorted({name for names in offered for name in names})
    for name in sorted(asked):
        if name not in known:
            choice = f"; choose from {', '.join(known)}" if known else ""
            raise InputError(f"none of these solvers has a {what} {name!r}{choice}")


def _refuse_namesakes(solvers: Sequence[str | Solver], backends: Sequence[Solver]) -> None:
    kinds: dict[str, type] = {}
    for solver, backend in zip(solvers, backends, strict=True):
        name = solver if isinstance(solver, str) else backend.name
        if name == CHECKER:
            raise InputError(f"a solver of a campaign cannot be named {name!r}")
        if kinds.setdefault(name, type(backend)) is not type(backend):
            raise InputError(f"two different solvers are both named {name!r}")


def _pickled(solver: Solver) -> bytes:
    """A worker cannot import a script or a notebook, so a class from one must travel whole."""
    try:
        return bytes(import_module("cloudpickle").dumps(solver))
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise InputError(f"solver {solver.name} cannot be sent to a worker: {error}") from None
