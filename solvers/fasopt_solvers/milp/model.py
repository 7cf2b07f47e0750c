"""A built Pyomo model: to look at, to add to, and to solve."""

import tempfile
import warnings
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from fasopt.backend import Search
from fasopt.errors import InputError, InputWarning
from fasopt.teaching.protocol import Size
from fasopt_models import milp
from fasopt_models.formulation import Formulation
from fasopt_models.frame import Frame
from fasopt_models.milp.terms import station
from fasopt_solvers.milp import running
from fasopt_solvers.milp.coarsening import LARGEST_COEFFICIENT, Coarsening
from fasopt_solvers.milp.compiling import compile_model
from fasopt_solvers.milp.engine import Engine
from fasopt_solvers.milp.highs import Ending, Job, News
from fasopt_solvers.milp.program import Program
from fasopt_solvers.modelled.watching import checkpoint_of


class MilpModel:
    def __init__(self, formulation: Formulation, frame: Frame) -> None:
        self._formulation = formulation
        self._frame = frame
        self._coarsening = Coarsening(frame)
        with PauseGC():  # a collection over a million objects would hold up the clock
            self.native = milp.build(formulation, self._coarsening.frame)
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

    def relaxation(self, search: Search) -> float | None:
        news: list[News] = []
        job = Job(self._compiled().relaxed(), search.remaining(), 1, search.options.seed)
        running.run(job, news.append, search)
        return news[-1].optimum if news and isinstance(news[-1], Ending) else None

    def text(self, suffix: str) -> str:
        model = self.native
        if not self._coarsening.lossless:
            model = milp.build(self._formulation, self._frame)
            warnings.warn(
                f"the model has coefficients above {LARGEST_COEFFICIENT:,}, where a solver that "
                "works in floating point can miss a single unit",
                InputWarning,
                stacklevel=3,
            )
        options: dict[str, Any] = {"labeler": self._label}
        if suffix == ".mps":
            options["skip_objective_sense"] = True  # not every reader knows it, and all minimise
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"model{suffix}")
            model.write(str(path), io_options=options, int_marker=suffix == ".mps")
            return path.read_text(encoding="ascii")

    def solve(self, search: Search) -> None:
        model, checkpoint = self.native, checkpoint_of(search)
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
            Engine(program, placements, self._frame, self._coarsening, search).run()

    def _compiled(self) -> Program:
        return compile_model(self.native, self._frame.checkpoint)[0]

    def _label(self, component: Any) -> str:
        """A name such as ``x(weld,3)``. In an index, text is a task and a number a station."""
        name, index = component.parent_component().local_name, component.index()
        if index is None:
            return str(name)
        parts = index if isinstance(index, tuple) else (index,)
        return f"{name}({','.join(self._frame.label.get(part, str(part)) for part in parts)})"
