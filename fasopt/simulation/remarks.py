"""Why the simulated design differs from the queueing model's, and what to beware of."""

import math
from collections.abc import Iterator

from fasopt.designing import Design
from fasopt.simulation.loop import Loop
from fasopt.wording import amount, counted, listed

_LIKE_EXPONENTIAL = 0.1  # how far a coefficient of variation may lie from 1


def difference(ours: Design, queueing: Design | None, loop: Loop) -> str:
    """``loop`` is ours."""
    moments = [each for each in loop.moments() if each.mean]
    spread = math.sqrt(sum(each.variance / each.mean**2 for each in moments) / len(moments))
    if queueing is None:
        return (
            "The queueing model has no design: its exponential times need idle time on every "
            f"machine, and these vary by {spread:.0%} of their mean."
        )
    repairs = ", repairs included" * bool(loop.breakdowns)
    times = f"Here they vary by {spread:.0%}{repairs}"
    if spread < 1 - _LIKE_EXPONENTIAL:
        times += ", so queues are shorter and machines can be fuller"
    elif spread > 1 + _LIKE_EXPONENTIAL:
        times += ", so queues are longer"
    places = sum(ours.buffer_plan.buffers) if ours.buffer_plan else 0
    changes = [
        f"{counted(abs(more), noun)} {'more' if more > 0 else 'fewer'}"
        for noun, more in (
            ("machine", ours.machines - queueing.machines),
            ("pallet", ours.pallets - queueing.pallets),
            ("AGV", ours.agvs - queueing.agvs),
        )
        if more
    ]
    saving = queueing.cost - ours.total_cost
    price = f"{amount(abs(saving))} {'less' if saving > 0 else 'more'}" if saving else "the same"
    bought = listed([*changes, counted(places, "buffer place")])
    return (
        "The queueing model takes buffers as unlimited and free, and station times as exponential, "
        f"varying by 100% of their mean. {times}. The simulated design has {bought}, and costs "
        f"{price}."
    )


def cautions(ours: Design, loop: Loop) -> Iterator[str]:
    if not loop.is_disturbed:
        yield (
            "no task time varies and nothing breaks down, so the design has no margin: any delay "
            "in the real plant may cost output; give standard deviations, mtbf and mttr, or "
            "--variation"
        )
