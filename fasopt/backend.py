"""All that a backend needs. Subclass Solver and register it in the group ``fasopt.solvers``."""

from fasopt.solving.instance import Instance, Line
from fasopt.solving.options import Options
from fasopt.solving.search import Search
from fasopt.solving.solver import Solver

__all__ = ["Instance", "Line", "Options", "Search", "Solver"]
