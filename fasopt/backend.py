"""All that a backend needs. Subclass Solver and register it in the group ``fasopt.solvers``."""

from fasopt.result import Objective
from fasopt.solving.instance import Instance, Line
from fasopt.solving.options import Options
from fasopt.solving.search import Search
from fasopt.solving.solver import Solver

__all__ = ["Instance", "Line", "Objective", "Options", "Search", "Solver"]
