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
from fasopt_solvers.milp.coarsening import Coarsening
from fasopt_solvers.milp.compiling import compile_model, domain_of
from fasopt_solvers.milp.engines import HIGHS, Engine
from fasopt_solvers.milp.engines.job import Ending, Job, News
from fasopt_solvers.milp.program import Program
from fasopt_solvers.milp.solving import Solve, run
from fasopt_solvers.modelled.limits import widening


class MilpModel:
    def __init__(self, formulation: Formulation, frame: Frame, engine: Engine, name: str) -> None:
        self._frame, self._engine, self._name = frame, engine, name
        with PauseGC():  # a collection over a million objects would hold up the clock
            self.native = milp.build(
                formulation, Coarsening(frame, engine.largest_coefficient).frame
            )
        self._objective = self.native.objective.expr
        self.stations = frame.stations
        if frame.editable:
            self.native.never = pyo.Var(domain=pyo.Binary, bounds=(0, 0))
            self.native.outside = pyo.Var(pyo.Any, domain=pyo.Binary, dense=False)
            self.native.window_ends = pyo.Constraint(pyo.Any)
            self.native.added = pyo.ConstraintList()
            self._as_built = dict(self._state())

    def assigned(self, task: str, station: int) -> Any:
        """Outside the task's window, a row holds it at 0, which fixing it cannot override."""
        model, key = self.native, (task, station)
        if station in model.window(task):
            return model.x[key]
        if key not in model.window_ends:
            model.window_ends[key] = model.outside[key] == 0
            row, variable = model.window_ends[key], model.outside[key]
            self._as_built |= {id(row): row.expr, id(variable): domain_of(variable)}
        return model.outside[key]

    def station(self, task: str) -> Any:
        return station(self.native, task)

    def add(self, constraint: Any) -> Any:
        if isinstance(constraint, bool):  # a sum over nothing; Pyomo refuses a plain truth value
            constraint = self.native.never >= (0 if constraint else 1)
        return self.native.added.add(constraint)

    def edits(self) -> int:
        """A variable of the user's own counts only through the rows that name it."""
        built = self._as_built
        return sum(
            built.get(key, now) != now if isinstance(now, tuple) else built.get(key) is not now
            for key, now in self._state()
        )

    def _state(self) -> Iterator[tuple[int, Any]]:
        """Each row's expression and each variable's domain, by the component's ``id``."""
        for row in self.native.component_data_objects(pyo.Constraint, active=True):
            yield id(row), row.expr
        for variable in self.native.component_data_objects(pyo.Var):
            yield id(variable), domain_of(variable)

    def size(self) -> Size:
        program = self._compiled()
        return Size(len(program.cost), len(program.row_lower), len(program.values))

    def relaxation(self, search: Search) -> float:
        news: list[News] = []
        job = Job(self._compiled().relaxed(), search.remaining(), 1, search.options.seed)
        run(HIGHS, job, news.append, search)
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
        machines = [column[id(n)] for n in model.n.values()] if self._frame.duplicated else []
        search.built()
        for frame in widening(self._frame, search):
            closed = [column[id(variable)] for variable in self._beyond(frame.most)]
            narrowed = program.without(closed)
            Solve(self._engine, self._name, narrowed, placements, machines, frame, search).run()

    def _beyond(self, most: int | None) -> Iterator[Any]:
        """The variables of an edited model that are zero on any line of ``most`` stations."""
        model, frame = self.native, self._frame
        if frame.editable and most is not None:
            yield from (model.y[k] for k in frame.stations[most:])
            yield from (x for (j, k), x in model.x.items() if k + frame.tail[j] > most)

    def _compiled(self) -> Program:
        return compile_model(self.native, self._frame.checkpoint)[0]
