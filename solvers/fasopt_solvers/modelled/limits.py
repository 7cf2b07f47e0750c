"""A model sees only the lines within its frame's limit. What does its verdict prove of all?"""

from collections.abc import Iterator
from dataclasses import replace

from fasopt.backend import Instance, Search
from fasopt_models.frame import Frame
from fasopt_models.greedy import greedy_length
from fasopt_models.station_bounds import StationBounds


def post_bound(search: Search, frame: Frame, bound: int, by: str) -> None:
    search.prove(bound if frame.most is None else min(bound, frame.most + 1), by=by)


def post_infeasible(search: Search, frame: Frame, by: str) -> None:
    unit = "machines" if frame.duplicated else "stations"
    reason = f"no line of at most {frame.length} {unit} meets the constraints"
    if frame.most is None:
        search.refute(reason, by=by)
        return
    if frame.editable and frame.most == frame.length:
        search.explain(f"{reason}; a larger most_stations may give one")
    search.prove(frame.most + 1, by=by)


def widening(frame: Frame, search: Search) -> Iterator[Frame]:
    """The frames to solve in turn: for an edited model, short lines first.

    It offers a station for each task, which engines are slow to search. A greedy line is no bound
    once constraints are added, but a good guess, and each guess that fails is a proof.
    """
    instance, most = frame.instance, frame.length
    if frame.editable:
        most = (greedy_length(instance) or ample_length(instance)) + 1
    while most < frame.length:
        yield replace(frame, most=most)
        if search.should_stop() or search.bound <= most:
            return
        most += 1 + most // 3
    yield frame


def ample_length(instance: Instance) -> int:
    """A guess for where there is no greedy line: well above what work and windows ask for."""
    bounds = StationBounds(instance)
    chain = max(map(sum, zip(bounds.earliest, bounds.machine_tails, strict=True))) + 1
    least = max(chain, -(-sum(instance.times) // instance.cycle_time))
    return least + least // 3 + 2
