"""All that a backend needs. Subclass Solver and register it in the group ``fasopt.solvers``."""

from fasopt.constraints import Distance, DistinctStations, Places, SameStation, SumLimit, ValueLimit
from fasopt.result import Objective
from fasopt.solving.instance import Instance, Line
from fasopt.solving.options import Options
from fasopt.solving.search import Search
from fasopt.solving.solver import Solver

__all__ = [
    "Distance",
    "DistinctStations",
    "Instance",
    "Line",
    "Objective",
    "Options",
    "Places",
    "SameStation",
    "Search",
    "Solver",
    "SumLimit",
    "ValueLimit",
]
