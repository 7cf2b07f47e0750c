"""The kernels of belief propagation: what stations and arcs tell each task about where to stand."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fasopt.compiled import Floats, Ints, inner, kernel, summing

Singles = NDArray[np.float32]
_LEAST_MESSAGE = 1e-15  # so that a message can always be divided out again
_LEAST_CHANCE = 1e-6  # with less, a task does not change what the others are told
_TINY = np.float32(1e-30)  # arithmetic on still smaller numbers is slow


class Grid(NamedTuple):
    """A station's time and space in cells, laid out in one row for each cell of space."""

    columns: NDArray[np.int32]  # of each cell
    width: int  # of a row
    sizes: Floats  # per task: its time and its space, in cells
    ways: Singles  # [tasks, free cells]: the weight of all ways to end a load with the first tasks
    begun: Singles  # [2, used cells]: the chance of each beginning, made of the last tasks


class Marginals(NamedTuple):
    """A place is a station or, on a long line, a few neighbouring ones."""

    beliefs: Floats  # [task, place]: the chance that it stands there
    fields: Floats  # the same: the place's own message, which is one factor of the belief
    stations: float  # to a place
    tasks: Ints  # those that may stand at the station in hand
    chances: Floats  # theirs, but for that station's own message


@kernel
def pass_arcs(
    arcs: Ints, marginals: Marginals, along: Floats, against: Floats, backward: bool
) -> None:
    """Tell each arc's second task the chance that its first stands no later than each place."""
    beliefs, places = marginals.beliefs, marginals.beliefs.shape[1]
    too_late = 0.5 - 0.5 / marginals.stations  # the chance of that, for two in the same place
    for row in range(len(arcs)):
        arc, first, second = arcs[row, 0], beliefs[arcs[row, 1]], beliefs[arcs[row, 2]]
        total, so_far, mass = 1e-300, 0.0, 1e-300
        for place in range(places):
            total += first[place] / against[arc, place]
        for step in range(places):
            place = places - 1 - step if backward else step
            here = first[place] / against[arc, place]
            so_far += here
            message = (so_far - too_late * here) / total + _LEAST_MESSAGE
            second[place] *= message / along[arc, place]
            along[arc, place] = message
            mass += second[place]
        for place in range(places):
            second[place] /= mass


@kernel
def pass_stations(grid: Grid, marginals: Marginals, first: int, end: int) -> int:
    """Tell each task how much better these stations, taken as alike, can be filled with it.

    Each task joins a load by itself, with its chance. ``grid.ways[0]`` weighs a load by the cells
    that it leaves free. Leaves the chances of the whole loads in ``grid.begun[0]``, and returns
    the number of tasks that took part.
    """
    beliefs, fields, count = marginals.beliefs, marginals.fields, 0
    for task in range(len(beliefs)):
        here, odds, stations = 0.0, 0.0, (end - first) * marginals.stations
        for place in range(first, end):
            here += beliefs[task, place] / stations
            odds += beliefs[task, place] / max(fields[task, place], 1e-300) / stations
        if odds > 0:
            chance = odds / (odds + max(1e-9, 1 - here))
            marginals.tasks[count], marginals.chances[count] = task, chance
            _draw(grid, task, chance, grid.ways[count], grid.ways[count + 1])
            count += 1
    begun, joined = grid.begun[0], grid.begun[1]
    for cell in range(len(begun)):
        begun[cell] = cell == 0
    for row in range(count - 1, -1, -1):
        task, share = marginals.tasks[row], np.float32(marginals.chances[row])
        _draw(grid, task, 1.0, begun, joined)
        ratio = _meeting(joined, grid.ways[row]) / _meeting(begun, grid.ways[row])
        for cell in range(len(begun) if share > _LEAST_CHANCE else 0):
            begun[cell] = max(_TINY, begun[cell] + share * (joined[cell] - begun[cell]))
        mass = 1e-300
        for place in range(first, end):
            if fields[task, place] > 0:  # go half the way, or stations would overshoot together
                change = min(max(ratio, 1e-7), 1e7) / fields[task, place]
                change = np.sqrt(min(max(change, 0.05), 20.0))
                fields[task, place] *= change
                beliefs[task, place] *= change
        for place in range(beliefs.shape[1]):
            mass += beliefs[task, place]
        for place in range(beliefs.shape[1]):
            beliefs[task, place] /= mass
    return count


@inner
def _draw(grid: Grid, task: int, chance: float, old: Singles, new: Singles) -> None:
    """Add a task by chance. A size between two cells goes to both, so its mean stays exact."""
    stays = np.float32(1 - chance)
    for cell in range(len(old)):
        new[cell] = stays * old[cell]
    time, space = grid.sizes[task, 0], grid.sizes[task, 1]
    for corner in range(4 if chance > _LEAST_CHANCE else 0):
        column, row = np.int32(int(time) + corner % 2), int(space) + corner // 2
        share = np.float32(chance * (1 - abs(time - column)) * (1 - abs(space - row)))
        shift = row * grid.width + column
        target, columns = new[shift:], grid.columns[shift:]
        for cell in range(len(target) if share > 1e-9 else 0):
            target[cell] += share * old[cell] * np.float32(columns[cell] >= column)


@summing
def _meeting(used: Singles, free: Singles) -> float:
    total, last = _TINY, len(used) - 1
    for cell in range(len(used)):
        total += used[cell] * free[np.uint64(last - cell)]
    return float(total)
