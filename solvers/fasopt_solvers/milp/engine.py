"""One solve of a compiled model: what HiGHS reports, turned into exact lines and bounds."""

import math

import numpy as np
from numpy.typing import NDArray

from fasopt.backend import Search
from fasopt.errors import VerificationError
from fasopt.result import Objective
from fasopt_models.frame import Frame
from fasopt_solvers.milp import isolation
from fasopt_solvers.milp.coarsening import LARGEST_COEFFICIENT, Coarsening, Cover, covers
from fasopt_solvers.milp.highs import Ending, Job, News
from fasopt_solvers.milp.program import Program
from fasopt_solvers.modelled.limits import post_bound, post_infeasible

_NAME = "milp"
_SMALLEST_COEFFICIENT = 1e-4
_TOLERANCE = 1e-4  # HiGHS allows itself 1e-6 on each variable of a row


class Engine:
    def __init__(
        self,
        program: Program,
        placements: list[dict[int, int]],
        machines: list[int],
        frame: Frame,
        search: Search,
    ) -> None:
        self._program = program
        self._placements = placements  # for each task, the column of each station in its window
        self._machines = machines  # the column of each station, where they may be duplicated
        self._frame = frame
        self._coarsening = Coarsening(frame)
        self._search = search
        self._new_covers: set[Cover] = set()
        self._ceiling = math.inf  # the cuts so far have spared every line below this value
        most = self._coarsening.frame.most
        self._cutoff = math.inf if most is None else most + 0.5
        sizes = np.abs(program.values[program.values != 0])
        self._trusted = np.all((sizes >= _SMALLEST_COEFFICIENT) & (sizes <= LARGEST_COEFFICIENT))

    def run(self) -> None:
        search, options = self._search, self._search.options
        while not search.should_stop():
            job = Job(
                self._program, search.remaining(), options.threads, options.seed, self._cutoff
            )
            isolation.run(job, self._receive, search)
            if not self._new_covers:
                break
            self._cut()
        exhausted = self._frame.most is not None and search.bound > self._frame.most
        if not search.should_stop() and not exhausted:
            search.explain(
                "the numbers have too many digits for a proof in floating point; "
                "round them, or use the solver cpsat"
            )

    def _receive(self, news: News) -> None:
        if isinstance(news, np.ndarray):
            self._offer(self._program.rounded(news))
        elif not isinstance(news, Ending):
            self._prove(news)
        else:
            self._search.statistics["nodes"] += news.nodes
            if news.optimum is not None:
                self._prove(news.optimum)

    def _prove(self, bound: float) -> None:
        if not self._trusted:
            return
        # HiGHS drops whatever lies above the cutoff, and may then call a worse solution optimal.
        exact = math.inf if bound >= self._cutoff else self._coarsening.exact_bound(bound)
        if (exact := min(exact, self._ceiling)) == math.inf:
            post_infeasible(self._search, self._frame, _NAME)
        else:
            post_bound(self._search, self._frame, int(exact), _NAME)

    def _offer(self, solution: NDArray[np.float64]) -> None:
        search, instance = self._search, self._frame.instance
        line = [
            max(window, key=lambda station: solution[window[station]]) - 1
            for window in self._placements
        ]
        if self._frame.editable and self._program.violation(solution) > _TOLERANCE:
            raise VerificationError("HiGHS returned a line that breaks a constraint of the model")
        if self._coarsening.lossless or (
            search.instance.admits(line) and instance.length(line) <= self._frame.length
        ):
            search.offer(line, by=_NAME)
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
