"""The cheapest design for each of several demands."""

from collections.abc import Callable, Iterable
from typing import Any

from fasopt.api import public
from fasopt.designing.file import read_design
from fasopt.designing.outcome import Outcome
from fasopt.designing.searching import design
from fasopt.designing.specification import Specification
from fasopt.errors import InputError, Interrupted
from fasopt.exact import Number, positive
from fasopt.files import StrPath
from fasopt.wording import amount

MOST_DEMANDS = 100


@public
def cost_staircase(
    specification: Specification | StrPath,
    demands: Iterable[Number],
    *,
    on_step: Callable[[str], None] | None = None,
    **options: Any,
) -> tuple[Outcome, ...]:
    """Design a system for each of several demands, to see what more output would cost.

    Args:
        specification: A ``Specification``, or the path of a design file.
        demands: Units per period, each in place of the specification's own.
        on_step: A function to call with a few words at the start of each step.
        **options: The options of ``design``. The time limit is for each demand.

    Returns:
        An ``Outcome`` for each demand, the lowest first.

    Raises:
        Interrupted: On Ctrl-C. Its ``result`` holds the outcomes so far.

    Examples:
        >>> lamp = fasopt.Problem([fasopt.Task("base", 4), fasopt.Task("arm", 4)], staging=1)
        >>> robot = fasopt.MachineType("robot", lamp, cost=900)
        >>> plant = fasopt.Specification([robot], demand=100, period=500, pallet_cost=50)
        >>> [int(step.best.cost) for step in fasopt.cost_staircase(plant, [50, 100, 150])]
        [1850, 2000, 3750]
    """
    given = demands.split(",") if isinstance(demands, str) else demands
    rising = sorted({positive(demand, "a demand") for demand in given})
    if not 1 <= len(rising) <= MOST_DEMANDS:
        raise InputError(f"give from 1 to {MOST_DEMANDS} demands, not {len(rising)}")
    # A file is read for each, since a product limit in it may be a share of the cycle time.
    steps = [
        specification.replace(demand=demand)
        if isinstance(specification, Specification)
        else read_design(specification, demand=demand)
        for demand in rising
    ]
    outcomes: list[Outcome] = []

    def announce(text: str) -> None:
        if on_step is not None:
            on_step(f"demand {amount(rising[len(outcomes)])}: {text}")

    try:
        for step in steps:
            outcomes.append(design(step, on_step=announce, **options))
    except KeyboardInterrupt as interrupt:
        last = [interrupt.result] if isinstance(interrupt, Interrupted) else []
        raise Interrupted((*outcomes, *last)) from None
    return tuple(outcomes)
