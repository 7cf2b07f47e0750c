"""Proving that no line gets through a bottleneck, by branch and bound on a linear program.

Far from either end a breadth-first pass has too many states. But where beams from both ends stop
at the same place, a few stations there often rule out the line by themselves.
"""

from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fasopt.compiled import Floats
from fasopt.solving.proof_log import Branches, Prices
from fasopt_solvers.remember.prover import Prover

if TYPE_CHECKING:
    from fasopt_solvers.remember.bottleneck_program import Program

_MOST_VARIABLES = 2_000
_MOST_NODES = 50_000
_NODES_TO_A_STATION = 300
_TRIALS = 4  # variables at a node whose effect is not known yet, and is tried out


class _Branch(NamedTuple):
    column: int
    value: int
    value_before: float
    overload_before: float

    def learn(self, gains: Floats, overload: float) -> None:
        rise = (overload - self.overload_before) / abs(self.value - self.value_before)
        gains[:, self.value, self.column] += rise, 1


def prove_bottleneck(prover: Prover, stations: int, middle: int) -> Iterator[int]:
    """Try to rule out a line of this length, by the stations around the ``middle`` one."""
    from fasopt_solvers.remember.bottleneck_program import Program  # few searches need HiGHS

    nearest_last = sorted(range(1, stations), key=lambda station: -abs(station - middle))
    if tree := (yield from _refute(Program(prover.bounds, stations), nearest_last)):
        if prover.search.proof_log is not None:
            prover.search.proof_log.branches = _renumbered(tree, prover.prepared.reduced.merged)
        prover.prove(min(stations, prover.bounds.valid_up_to) + 1)


def _refute(program: "Program", others: list[int]) -> Generator[int, None, Branches | None]:
    """Yields steps, and returns the tree of branches if every one is refuted.

    It starts with the last three of the stations. Whenever those in hand admit a whole solution,
    or take many nodes, one more joins them: what has been refuted stays so.
    """
    for _ in range(min(3, len(others))):
        program.add_station(others.pop())
    gains = np.zeros((2, 2, _MOST_VARIABLES))  # [sum or count, value, column] of rises per unit
    tree: Branches = []
    path: list[_Branch] = []
    nodes = _NODES_TO_A_STATION
    while len(tree) < _MOST_NODES and len(program.variables) <= _MOST_VARIABLES:
        yield program.take_steps()
        overload = program.solve()
        if path:
            path[-1].learn(gains, overload)
        if overload > 0 and (prices := program.refutation()):
            tree.append(prices)
            while path and path[-1].value:
                program.fix(path.pop().column, None)
            if not path:
                return tree
            path[-1] = path[-1]._replace(value=1)
        elif (len(tree) < nodes or not others) and (
            branch := (yield from _best_branch(program, overload, gains))
        ):
            tree.append(program.variables[branch.column])
            path.append(branch)
        elif others:
            program.add_station(others.pop())
            nodes = len(tree) + _NODES_TO_A_STATION
            continue
        else:
            break
        program.fix(path[-1].column, path[-1].value)
    return None


def _best_branch(
    program: "Program", overload: float, gains: Floats
) -> Generator[int, None, _Branch | None]:
    """By pseudocosts: on the variable whose two values have raised the overload most."""
    values = program.values()
    changes = np.array([values, 1 - values])
    fractional = 1 + np.flatnonzero(changes[:, 1:].min(axis=0) > 1e-6)
    if not len(fractional):
        return None
    untried = fractional[gains[1][:, fractional].min(axis=0) == 0]
    promise = np.array(program.shares)[untried] * changes[:, untried].min(axis=0)
    for column in untried[np.argsort(-promise)[:_TRIALS]].tolist():
        for value in (0, 1):
            program.fix(column, value)
            _Branch(column, value, values[column], overload).learn(gains, program.solve())
        program.fix(column, None)
        yield program.take_steps()
    expected = gains[0][:, fractional] / gains[1][:, fractional].clip(1) * changes[:, fractional]
    column = int(fractional[(expected + 0.003).prod(axis=0).argmax()])
    return _Branch(column, 0, values[column], overload)


def _renumbered(tree: Branches, merged: list[int]) -> Branches:
    """With each task's number from before the reduction."""
    old = {new: task for task, new in enumerate(merged)}
    return [
        node._replace(orders=[(old[j], k, old[i], *rest) for j, k, i, *rest in node.orders])
        if isinstance(node, Prices)
        else (old[node[0]], node[1])
        for node in tree
    ]
