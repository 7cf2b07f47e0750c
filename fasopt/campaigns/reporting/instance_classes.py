"""The classes of instances by which a report breaks its figures down."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from fasopt.campaigns.features import Features

Groups: TypeAlias = dict[str, list[str]]
"""The hashes in each class that has any, by the class's name, in rising order."""

STAGING_LEGEND = (
    "Staging is classed by its tightness, the stations that space needs over those that time "
    "needs: time binds up to 0.8, both bind up to 1.25, and space binds above that. Tasks are "
    "short if their mean time is at most 0.15 of the cycle time, and long if it is above 0.35."
)


def by_size(instances: Mapping[str, Features]) -> Groups:
    """The usual sizes (20, 50, 100 and 1,000 tasks) each fall in a class of their own."""
    groups = {}
    for members in _split(instances, "tasks", (30, 60, 150, 500)).values():
        sizes = [instances[member].tasks for member in members]
        span = dict.fromkeys((f"{min(sizes):,}", f"{max(sizes):,}"))
        groups[f"{'–'.join(span)} tasks"] = members
    return groups


def by_staging(instances: Mapping[str, Features]) -> Groups:
    names = ("no staging limit", "time binds", "both bind", "space binds")
    return {names[i]: own for i, own in _split(instances, "tightness", (0, 0.8, 1.25)).items()}


def by_task_size(instances: Mapping[str, Features]) -> Groups:
    names = ("short tasks", "medium tasks", "long tasks")
    return {names[i]: own for i, own in _split(instances, "task_size", (0.15, 0.35)).items()}


def by_size_and_staging(instances: Mapping[str, Features]) -> dict[tuple[str, str], list[str]]:
    return {
        (size, staging): members
        for size, sized in by_size(instances).items()
        for staging, members in by_staging({i: instances[i] for i in sized}).items()
    }


def _split(
    instances: Mapping[str, Features], feature: str, upper_ends: Sequence[float]
) -> dict[int, list[str]]:
    classes: dict[int, list[str]] = {}
    for instance, features in instances.items():
        classes.setdefault(bisect_left(upper_ends, getattr(features, feature)), []).append(instance)
    return dict(sorted(classes.items()))
