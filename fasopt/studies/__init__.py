"""A line engineer's questions: how good today's line is, what to move, how many stations to staff.

Each is several questions to one backend, within one time limit.
"""

from fasopt.studies.checking import Check, check
from fasopt.studies.frontiers import Frontier, frontier
from fasopt.studies.rebalancing import Rebalancing, rebalance

__all__ = ["Check", "Frontier", "Rebalancing", "check", "frontier", "rebalance"]
