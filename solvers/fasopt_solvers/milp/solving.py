"""One solve of a compiled model: what an engine reports, turned into exact lines and bounds."""

import math
from dataclasses import replace
from functools import partial
from threading import Event

import numpy as np
from numpy.typing import NDArray

from fasopt.backend import Search
from fasopt.errors import VerificationError
from fasopt.result import Objective
from fasopt_models.frame import Frame
from fasopt_solvers.milp.coarsening import Coarsening, Cover, covers
from fasopt_solvers.milp.engines import Engine
from fasopt_solvers.milp.engines.job import Ending, Job, News, Report
from fasopt_solvers.milp.program import Program
from fasopt_solvers.modelled.isolation import in_child
from fasopt_solvers.modelled.limits import post_bound, post_infeasible
from fasopt_solvers.modelled.watching import watch

_SMALLEST_COEFFICIENT = 1e-4
_TOLERANCE = 1e-4  # an engine allows itself 1e-6 on each variable of a row


def run(engine: Engine, job: Job, receive: Report, search: Search) -> None:
    """In a thread or, for a large program, in a process that can be ended.

    Engines do not call back while they solve an LP, and skip the clock in parts of their set-up.
    On a large program that is too long to keep a time limit or to answer Ctrl-C.
    """
    if job.program.contradictory():
        receive(Ending(math.inf, 0))
    elif len(job.program.values) <= engine.most_nonzeros_in_thread:
        stop = Event()
        watch(partial(engine.run, job, should_stop=stop.is_set), stop.set, receive, search)
    else:
        in_child(engine.title, partial(engine.run, job, should_stop=_never), receive, search)


def _never() -> bool:
    return False


class Solve:
    def __init__(
        self,
        engine: Engine,
        name: str,
        program: Program,
        placements: list[dict[int, int]],
        machines: list[int],
        frame: Frame,
        search: Search,
    ) -> None:
        self._engine, self._name = engine, name
        # Engines differ on whether a cutoff includes the objective's constant, so they get none.
        self._program, self._offset = replace(program, offset=0.0), program.offset
        self._placements = placements  # for each task, the column of each station in its window
        self._machines = machines  # the column of each station, where they may be duplicated
        self._frame = frame
        self._coarsening = Coarsening(frame, engine.largest_coefficient)
        self._search = search
        self._new_covers: set[Cover] = set()
        self._ceiling = math.inf  # the cuts so far have spared every line below this value
        most = self._coarsening.frame.most
        self._cutoff = math.inf if most is None else most + 0.5
        sizes = np.abs(program.values[program.values != 0])
        largest = engine.largest_coefficient
        self._trusted = np.all((sizes >= _SMALLEST_COEFFICIENT) & (sizes <= largest))
        self._cut_short = self._ended = False

    def run(self) -> None:
        search, options = self._search, self._search.options
        while not search.should_stop():
            cutoff = self._cutoff - self._offset
            job = Job(self._program, search.remaining(), options.threads, options.seed, cutoff)
            self._ended = False
            run(self._engine, job, self._receive, search)
            if not self._new_covers:
                break
            self._cut()
        exhausted = self._frame.most is not None and search.bound > self._frame.most
        if search.should_stop() or exhausted:
            return
        if self._cut_short:  # by the engine's own clock, a little ahead of ours
            search.explain("the time limit was reached")
        else:
            search.explain(
                "the numbers have too many digits for a proof in floating point; "
                "round them, or use the solver cpsat"
            )

    def _receive(self, news: News) -> None:
        if self._ended:  # what an engine says while it clears up proves nothing
            return
        if isinstance(news, np.ndarray):
            self._offer(self._program.rounded(news))
        elif not isinstance(news, Ending):
            self._prove(news + self._offset)
        else:
            self._search.statistics["nodes"] += news.nodes
            self._ended, self._cut_short = True, news.optimum is None
            if news.optimum is not None:
                self._prove(news.optimum + self._offset)

    def _prove(self, bound: float) -> None:
        if not self._trusted:
            return
        # An engine drops what lies above the cutoff, and may then call a worse solution optimal.
        exact = math.inf if bound >= self._cutoff else self._coarsening.exact_bound(bound)
        if (exact := min(exact, self._ceiling)) == math.inf:
            post_infeasible(self._search, self._frame, self._name)
        else:
            post_bound(self._search, self._frame, int(exact), self._name)

    def _offer(self, solution: NDArray[np.float64]) -> None:
        search, instance = self._search, self._frame.instance
        line = [
            max(window, key=lambda station: solution[window[station]]) - 1
            for window in self._placements
        ]
        if self._frame.editable and self._program.violation(solution) > _TOLERANCE:
            raise VerificationError(
                f"{self._engine.title} returned a line that breaks a constraint of the model"
            )
        if self._coarsening.lossless or (
            search.instance.admits(line) and instance.length(line) <= self._frame.length
        ):
            search.offer(line, by=self._name)
        if not self._coarsening.lossless:
            if search.objective is Objective.CYCLE_TIME and search.value is not None:
                instance = instance.with_cycle_time(search.value - 1)
            self._new_covers.update(
                covers(instance, line, [int(solution[n]) for n in self._machines])
            )

    def _cut(self) -> None:
        limits = [
            self._row(cover, k) for cover in sorted(self._new_covers) for k in self._frame.stations
        ]
        self._program = self._program.with_limits(limits)
        self._search.statistics["covers"] += len(self._new_covers)
        self._new_covers.clear()
        if self._search.objective is Objective.CYCLE_TIME and self._search.value is not None:
            self._ceiling = self._search.value

    def _row(self, cover: Cover, k: int) -> tuple[dict[int, int], int]:
        columns = [self._placements[j][k] for j in cover.tasks if k in self._placements[j]]
        if not cover.machines:
            return dict.fromkeys(columns, 1), cover.most
        terms = dict.fromkeys(columns, cover.machines) | {self._machines[k - 1]: -1}
        return terms, cover.machines * cover.most
