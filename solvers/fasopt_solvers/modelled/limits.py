"""A model sees only the lines within its frame's limit. What does its verdict prove of all?"""

from collections.abc import Iterator
from dataclasses import replace

from fasopt.backend import Search
from fasopt_models.frame import Frame
from fasopt_models.greedy import greedy_stations


def post_bound(search: Search, frame: Frame, bound: int, by: str) -> None:
    search.prove(bound if frame.most is None else min(bound, frame.most + 1), by=by)


def post_infeasible(search: Search, frame: Frame, by: str) -> None:
    reason = f"no line of at most {frame.last} stations meets the constraints"
    if frame.most is None:
        search.refute(reason, by=by)
        return
    if frame.editable and frame.most == frame.last:
        search.explain(f"{reason}; a larger most_stations may give one")
    search.prove(frame.most + 1, by=by)


def widening(frame: Frame, search: Search) -> Iterator[Frame]:
    """The frames to solve in turn: for an edited model, short lines first.

    It offers a station for each task, which engines are slow to search. A greedy line is no bound
    once constraints are added, but a good guess, and each guess that fails is a proof.
    """
    most = greedy_stations(frame.instance) + 1 if frame.editable else frame.last
    while most < frame.last:
        yield replace(frame, most=most)
        if search.should_stop() or search.bound <= most:
            return
        most += 1 + most // 3
    yield frame
