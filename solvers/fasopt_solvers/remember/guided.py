"""Beams that are scored by belief propagation: for lines that have hardly any room to spare."""

from collections.abc import Generator, Iterator

import numpy as np

from fasopt.backend import Line
from fasopt_solvers.remember.beliefs import Beliefs
from fasopt_solvers.remember.bottleneck import prove_bottleneck
from fasopt_solvers.remember.expansion import LINE
from fasopt_solvers.remember.passes import MOST_WIDTH, Pass
from fasopt_solvers.remember.prepared import ENDS, FORWARD
from fasopt_solvers.remember.prover import Prover

LONG_LINE = 500  # tasks, from which beliefs take many rounds to settle
_FINE = 2**14  # cells for a station's time and space, once narrow beams have missed
_MOST_ARCS = 10_000  # each has a message for every place
_RETRIES = 2  # on what a beam has left, before the next starts afresh
_BRANCHING = 400_000  # steps at a bottleneck, for each unit of the width of the beams that found it


def guided_beams(prover: Prover, rng: np.random.Generator, fitted: list[Beliefs]) -> Iterator[int]:
    """Ever wider beams for one station fewer. ``fitted`` holds the last fit, to start from."""
    width, long = 8.0, prover.prepared.size >= LONG_LINE
    coarse = 625 if prover.prepared.staging else 1025, 8 if long else 64
    if len(prover.prepared.graph(FORWARD).successors) > _MOST_ARCS:
        return
    while (stations := prover.ceiling) > 1:
        beliefs, rounds = (
            Beliefs(prover.bounds, stations, fitted[0] if fitted else None),
            16 + stations // 8,
        )
        yield from beliefs.refine(*coarse, rounds // 3 if fitted else rounds)
        fitted[:], missed, reached, branching = [beliefs], [0, 0], [stations, stations], None
        while stations == prover.ceiling:
            end = min(ENDS, key=missed.__getitem__)
            line, left = yield from _attempt(prover, beliefs, end, int(width), _RETRIES, rng)
            if line:
                prover.offer(line)
                break
            missed[end] += left
            reached[end] = stations - left if width > 16 else stations
            width = min(MOST_WIDTH, 1.5 * width)
            if long:
                yield from beliefs.refine(*coarse, rounds // 3)
            elif sum(reached) <= stations + 1 and not prover.few_to_a_station:
                # Neither end gets past where the other stops, and hardly for want of a packing.
                middle = reached[0] if reached[0] < reached[1] else stations - reached[1]
                branching = branching or prove_bottleneck(prover, stations, middle)
                yield from _some_of(branching, _BRANCHING * width)
            elif width > 100 and beliefs.cells < _FINE:
                yield from beliefs.refine(_FINE, 16, 15)
        width = max(8.0, width / 4)


def _some_of(work: Iterator[int], most_steps: float) -> Iterator[int]:
    """Charged a quarter of its steps, since nothing else is likely to help at a bottleneck."""
    while most_steps > 0 and (steps := next(work, None)) is not None:
        most_steps -= steps
        yield steps // 4


def _attempt(
    prover: Prover, beliefs: Beliefs, end: int, width: int, retries: int, rng: np.random.Generator
) -> Generator[int, None, tuple[Line, int]]:
    """Returns a line, or else how many stations the beam fell short.

    After a miss, about half of its stations are kept, and the rest is tried from the other end.
    """
    stations = beliefs.stations
    beam = Pass(prover.bounds, end, stations, width, beliefs.scores(end))
    for steps, outcome in prover.run(beam):
        yield steps
        if outcome == LINE:
            return beam.line(), 0
    miss, kept = ((), beam.stations_left + 1), int(stations * rng.uniform(0.4, 0.6))
    if not retries or width < 16 or not 0 < kept < stations - beam.stations_left:
        return miss
    line = np.array(beam.line())  # what it has not done stands one past its last station
    depths = line if end == FORWARD else line.max() - line
    if not (left := depths >= kept).any():
        return miss
    rest = prover.part(left, stations - kept)
    rest.tighten()
    yield 400 * rest.prepared.size
    if rest.search.closed:
        return miss
    places = slice(kept, None) if end == FORWARD else slice(stations - kept)
    refitted = Beliefs(rest.bounds, stations - kept, beliefs, (left, places))
    yield from refitted.refine(beliefs.cells, beliefs.groups, 8)
    found, _ = yield from _attempt(rest, refitted, 1 - end, width, retries - 1, rng)
    if not found:
        return miss
    line = depths if end == FORWARD else stations - 1 - depths
    line[left] = np.array(rest.prepared.reduced.original(found)) + kept * (end == FORWARD)
    return list(line.tolist()), 0
