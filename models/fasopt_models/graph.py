"""The precedence graph's closure and reduction. A set of tasks is the bits of an integer."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from fasopt.backend import Instance


def mirrored(instance: Instance) -> Instance:
    """A plain instance with every arc turned round, with task j numbered n - 1 - j."""
    last = instance.size - 1
    return replace(
        instance,
        times=instance.times[::-1],
        spaces=instance.spaces[::-1],
        ids=instance.ids[::-1],
        arcs=tuple((last - after, last - before) for before, after in instance.arcs),
    )


def followers(instance: Instance) -> list[int]:
    """For each task, the set of itself and all that must come after it."""
    sets = [1 << task for task in range(instance.size)]
    for before, after in sorted(instance.arcs, reverse=True):
        sets[before] |= sets[after]
    return sets


def predecessors(instance: Instance) -> list[int]:
    """For each task, the set of itself and all that must come before it."""
    sets = [1 << task for task in range(instance.size)]
    for before, after in sorted(instance.arcs):
        sets[after] |= sets[before]
    return sets


def totals(amounts: Sequence[int], sets: Iterable[int]) -> list[int]:
    """The sum of the amounts over each set, counted one binary digit at a time."""
    planes = [
        sum(1 << task for task, amount in enumerate(amounts) if amount >> digit & 1)
        for digit in range(max(amounts).bit_length())
    ]
    return [
        sum((tasks & plane).bit_count() << digit for digit, plane in enumerate(planes))
        for tasks in sets
    ]


def direct_arcs(instance: Instance) -> list[tuple[int, int]]:
    """The transitive reduction: the arcs that no path of other arcs implies."""
    following = followers(instance)
    reached = [0] * instance.size
    arcs = []
    for before, after in sorted(instance.arcs):  # a detour starts at a lower number than it ends
        if not reached[before] >> after & 1:
            arcs.append((before, after))
            reached[before] |= following[after]
    return arcs
