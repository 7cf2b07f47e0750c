"""Learning dual weights in the tree: the duals that refute one state refute many like it."""

from collections.abc import Callable, Iterator

import numpy as np

from fasopt_solvers.native.weights import DualWeights
from fasopt_solvers.remember.passes import Pass
from fasopt_solvers.remember.relaxation import Relaxation

_FEWEST_STATES = 400  # a smaller layer is expanded in the time of one program
_SAMPLE = 400


def learn_cuts(
    breadth: Pass,
    relaxation: Relaxation,
    rng: np.random.Generator,
    record: Callable[[DualWeights], None] = lambda _: None,
) -> Iterator[int]:
    """Solve the program for states of the next layer while that pays. Yields the steps spent."""
    size = breadth.layer_size
    if size < _FEWEST_STATES:
        return
    picks = rng.choice(size, _SAMPLE, replace=False)
    left = breadth.sample(picks)
    cost = size * breadth.steps_per_state  # about what expanding the layer will take
    credit = cost / 8 - relaxation.steps_per_solve + 100_000
    while len(left) and credit > 0:
        # A little of the other states' demand gives weight to tasks that this one has done.
        spent = 0
        for steps, dual_weights in relaxation.solve(0.97 * left[0] + 0.03 * left.mean(axis=0), 5):  # noqa: B007
            spent += steps
            yield steps
        relaxation.steps_per_solve = spent
        refuted = left @ dual_weights.weights > breadth.stations_left * dual_weights.capacity
        if refuted.any():
            breadth.add_cut(dual_weights)
            record(dual_weights)
        credit += min(spent, 2 * cost * refuted.sum() / _SAMPLE) - spent
        left = left[1:][~refuted[1:]]
