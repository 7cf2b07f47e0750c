"""Simulated annealing over lines that may break a station's limits, at a price. It proves nothing.

It finds lines where rules make even a first one hard, and lines with few moves or even loads.
Precedences, gaps and places always hold: a task that moves pushes others along. ``set_up`` makes
the arrays, ``placement`` keeps them up to date, and ``annealer`` chooses the moves.

``squeezing`` and its kernel ``exchanges`` are a second annealing, for the cycle time without rules.
"""

from fasopt_solvers.native.local_search.set_up import LocalSearch, compile_local_search

__all__ = ["LocalSearch", "compile_local_search"]
