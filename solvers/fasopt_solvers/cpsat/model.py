"""A built constraint program: to look at, to add to, and to solve."""

import operator
from dataclasses import replace
from typing import Any

from fasopt.backend import Search
from fasopt.errors import InputError
from fasopt.modelling.protocol import Size
from fasopt_models import cp
from fasopt_models.cp.indices import IndexedModel
from fasopt_models.formulation import Formulation
from fasopt_models.frame import Frame
from fasopt_solvers.cpsat import engine
from fasopt_solvers.modelled.limits import widening


class CpSatModel:
    def __init__(self, formulation: Formulation, frame: Frame) -> None:
        self._frame = frame
        self._model = cp.build(formulation, frame)
        self.native = self._model.cp
        self._objective = str(self.native.proto.objective)
        self.stations = frame.stations
        self._own_constraints = len(self.native.proto.constraints)
        self._own_domains = self._domains() if frame.editable else []

    def assigned(self, task: str, station: int) -> Any:
        variable = self._model.at.get((task, station))
        return self.native.new_constant(0) if variable is None else variable

    def station(self, task: str) -> Any:
        return self._model.station[task]

    def add(self, constraint: Any) -> Any:
        return self.native.add(constraint)

    def edits(self) -> int:
        narrowed = sum(map(operator.ne, self._own_domains, self._domains()))
        return len(self.native.proto.constraints) - self._own_constraints + narrowed

    def _domains(self) -> list[list[int]]:
        return [list(variable.domain) for variable in self.native.proto.variables]

    def size(self) -> Size:
        """Each time that a constraint names a variable or an interval counts as a nonzero."""
        proto, nonzeros = self.native.proto, 0
        for constraint in proto.constraints:
            self._frame.checkpoint()
            nonzeros += len(constraint.enforcement_literal)
            if constraint.has_linear():
                nonzeros += len(constraint.linear.vars)
            elif constraint.has_interval():
                nonzeros += len(constraint.interval.start.vars)
            elif constraint.has_cumulative():
                nonzeros += len(constraint.cumulative.intervals)
        return Size(len(proto.variables), len(proto.constraints), nonzeros)

    def relaxation(self, search: Search) -> None:
        """A constraint program has no LP relaxation of its own."""

    def solve(self, search: Search) -> None:
        proto = self.native.proto
        if not proto.has_objective() or str(proto.objective) != self._objective:
            raise InputError("the objective was changed; only constraints may be added")
        search.built()
        for frame in widening(self._frame, search):
            engine.run(self._within(frame), frame, search)

    def _within(self, frame: Frame) -> IndexedModel:
        """For an edited model a copy, which the engine can wind down on while its user goes on."""
        if not frame.editable:
            return self._model
        copy = self.native.clone()
        length = copy.get_int_var_from_proto_index(self._model.length.index)
        copy.add(length <= (frame.most or frame.length))
        return replace(self._model, cp=copy)
