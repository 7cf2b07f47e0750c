"""The range of loads that are worth trying at the next station, judged by their time alone.

Below the mean a lighter load only leaves more to the other stations. Above it each further unit
costs here the most that it could save there. So a bound for a load holds for all that lie beyond.
"""

import numpy as np

from fasopt.compiled import inner
from fasopt_solvers.native.levelling.far_end import Table, look_up
from fasopt_solvers.native.levelling.objective import Shape, excess, least_excess, trimmings
from fasopt_solvers.native.levelling.walk import Walk


@inner
def narrow_window(shape: Shape, far: Table, walk: Walk) -> None:
    """Bisect on each side of the mean. What falls outside counts as dropped."""
    cursor, parent = walk.cursor[0], walk.states[0]
    rest, later = parent.time - trimmings(shape, parent), cursor.stations - 1
    certain = parent.excess + shape.stations * trimmings(shape, parent)
    rank_to_beat = cursor.cutoff - parent.difficulty + cursor.relief
    no_longs = int(np.int64(0))  # a literal would have ``least_excess`` compiled a second time
    for heavy in range(2):
        inside = shape.mean + 1 - heavy
        outside = max(inside, cursor.heaviest) + 1 if heavy else min(inside, cursor.lightest) - 1
        least_outside = cursor.upper
        while abs(outside - inside) > 1:
            load = (inside + outside) >> 1
            filled = least_excess(shape, later, rest - load, no_longs, no_longs)
            least = certain + excess(shape, load) + max(filled, look_up(far, rest - load))
            least = max(least, parent.bound)
            rank = least + cursor.thrift * abs(shape.stations * load - shape.work)
            if least < cursor.upper and rank < rank_to_beat:
                inside = load
            else:
                outside, least_outside = load, least
        cursor.dropped = min(cursor.dropped, least_outside)
        if heavy:
            cursor.heaviest = min(cursor.heaviest, inside)
        else:
            cursor.lightest = max(cursor.lightest, inside)
