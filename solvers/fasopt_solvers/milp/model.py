"""A built Pyomo model: to look at, to add to, and to solve."""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from fasopt.backend import Search
from fasopt.errors import InputError
from fasopt.modelling.protocol import Size, Stopped, checkpoint_of
from fasopt_models import milp
from fasopt_models.formulation import Formulation
from fasopt_models.frame import Frame
from fasopt_models.milp.terms import station
from fasopt_solvers.milp import isolation
from fasopt_solvers.milp.coarsening import Coarsening
from fasopt_solvers.milp.compiling import compile_model
from fasopt_solvers.milp.engine import Engine
from fasopt_solvers.milp.highs import Ending, Job, News
from fasopt_solvers.milp.program import Program
from fasopt_solvers.modelled.limits import widening


class MilpModel:
    def __init__(self, formulation: Formulation, frame: Frame) -> None:
        self._frame = frame
        with PauseGC():  # a collection over a million objects would hold up the clock
            self.native = milp.build(formulation, Coarsening(frame).frame)
        self._objective = self.native.objective.expr
        if frame.editable:
            self.native.never = pyo.Var(domain=pyo.Binary, bounds=(0, 0))
            self.native.added = pyo.ConstraintList()

    def assigned(self, task: str, station: int) -> Any:
        model = self.native
        return model.x[task, station] if station in model.window(task) else model.never

    def station(self, task: str) -> Any:
        return station(self.native, task)

    def add(self, constraint: Any) -> Any:
        if isinstance(constraint, bool):  # a sum over nothing; Pyomo refuses a plain truth value
            constraint = self.native.never >= (0 if constraint else 1)
        return self.native.added.add(constraint)

    def size(self) -> Size:
        program = self._compiled()
        return Size(len(program.cost), len(program.row_lower), len(program.values))

    def relaxation(self, search: Search) -> float:
        news: list[News] = []
        job = Job(self._compiled().relaxed(), search.remaining(), 1, search.options.seed)
        isolation.run(job, news.append, search)
        if not news or not isinstance(news[-1], Ending) or news[-1].optimum is None:
            raise Stopped
        return news[-1].optimum

    def solve(self, search: Search) -> None:
        model = self.native
        checkpoint = checkpoint_of(search) if self._frame.editable else self._frame.checkpoint
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if [(o.expr is self._objective, o.is_minimizing()) for o in objectives] != [(True, True)]:
            raise InputError("the objective was changed; only constraints may be added")
        with PauseGC():
            program, column = compile_model(model, checkpoint)
            placements = []
            for j in self._frame.tasks:
                checkpoint()
                placements.append({k: column[id(model.x[j, k])] for k in model.window(j)})
        search.built()
        for frame in widening(self._frame, search):
            closed = [column[id(variable)] for variable in self._beyond(frame.most)]
            Engine(program.without(closed), placements, frame, search).run()

    def _beyond(self, most: int | None) -> Iterator[Any]:
        """The variables of an edited model that are zero on any line of ``most`` stations."""
        model, frame = self.native, self._frame
        if frame.editable and most is not None:
            yield from (model.y[k] for k in frame.stations[most:])
            yield from (x for (j, k), x in model.x.items() if k + frame.tail[j] > most)

    def _compiled(self) -> Program:
        return compile_model(self.native, self._frame.checkpoint)[0]
