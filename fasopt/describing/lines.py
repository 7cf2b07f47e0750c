"""What there is to say about one line."""

from collections import defaultdict
from collections.abc import Iterable

from fasopt.exact import show
from fasopt.problem import Problem
from fasopt.result import Objective, Result
from fasopt.rules import ProductLimit, Rule
from fasopt.wording import brief, counted, listed

MOST_PRODUCTS_SHOWN = 5  # side by side, in a table or a chart; a workbook has them all
_UNEVEN = 0.15  # of the largest load, between it and the smallest


def size(result: Result) -> str:
    """As in "6 stations" or "8 machines at 6 stations"."""
    stations = counted(result.stations or 0, "station")
    if not result.problem.duplicate:
        return stations
    return f"{counted(result.machines or 0, 'machine')} at {stations}"


def unit(problem: Problem) -> str:
    """What a line's length is counted in."""
    return "machine" if problem.duplicate else "station"


def scope(result: Result) -> str:
    """The words after "no line" that say which lines a bound or a refutation covers."""
    if not result.added_constraints:
        return ""
    return f" that keeps the {counted(result.added_constraints, 'constraint')} added to the model"


def bound(result: Result, most: int | None = None) -> str:
    """What the lower bound rules out, as a sentence.

    A bound on the cycle time holds on ``most`` stations, and so on as many as the line has.
    """
    least = show(result.lower_bound or 0)
    beaten = {
        Objective.CYCLE_TIME: f"a cycle time below {least}",
        Objective.DEVIATION: f"a total deviation from the mean load below {least}",
    }.get(result.objective, f"fewer {result.objective} than {least}")
    most = (most or result.machines) if result.objective is Objective.CYCLE_TIME else None
    length = f" of at most {counted(most, unit(result.problem))}" if most else ""
    return f"No line{length}{scope(result)} has {beaten}."


def caveat(result: Result) -> str | None:
    if not result.added_constraints:
        return None
    added = counted(result.added_constraints, "constraint")
    return (
        f"The status and the bound hold only under the {added} added to the model; "
        "the problem alone may have a better line."
    )


def rules_by_kind(rules: Iterable[Rule]) -> dict[str, list[Rule]]:
    kinds = defaultdict(list)
    for rule in rules:
        kinds[rule.kind.replace("_", " ")].append(rule)
    return dict(kinds)


def conflict_notes(result: Result) -> list[str]:
    """The sentences that follow the list of what conflicts."""
    if result.conflict is None:
        return []
    detail = (result.reason or "").partition(f"{result.conflict}; ")[2]
    notes = [sentence(detail)] if detail else []
    if len(result.conflict.rules) > 1:
        fewer = "No smaller set of rules conflicts."
        notes.append(fewer if result.conflict.smallest else "Fewer rules may conflict too.")
    return notes


def empty_stations(result: Result) -> str | None:
    numbers = [station.number for station in result.line if not station.tasks]
    if not numbers:
        return None
    subject = "Station {} is" if len(numbers) == 1 else "Stations {} are"
    return f"{subject.format(listed(numbers))} empty. An empty station keeps its place, and counts."


def overruns(result: Result) -> list[str]:
    """Which products take longer than a station has, and how likely any unit is to."""
    sentences = []
    for name, loads in result.product_loads.items():
        over = {
            station.number: load - result.time_allowed(station)
            for station, load in zip(result.line, loads, strict=True)
            if load > result.time_allowed(station)
        }
        if over:
            worst = max(over, key=over.__getitem__)
            excess = brief(over[worst])
            where = f"station {worst}, by {excess}"
            if len(over) > 1:
                where = f"{len(over)} of {result.stations} stations ({listed(over)}), "
                where += f"by up to {excess} at station {worst}"
            sentences.append(f"Product {name} overruns the cycle time at {where}.")
    if len(sentences) > MOST_PRODUCTS_SHOWN:
        more = len(sentences) - MOST_PRODUCTS_SHOWN + 1
        sentences[MOST_PRODUCTS_SHOWN - 1 :] = [f"So do {more} more products."]
    if sentences:
        limits = [rule.most for rule in result.problem.rules if isinstance(rule, ProductLimit)]
        sentences.append(
            f"Loads are averages over the mix; --product-limit is {show(min(limits))}."
            if limits
            else "Loads are averages over the mix; --product-limit 100% caps each product's own."
        )
    if chances := result.overrun_chances:
        likeliest = max(range(len(chances)), key=chances.__getitem__)
        sentences.append(
            f"As task times vary, the chance that a unit overruns is highest at station "
            f"{likeliest + 1}: {chance(chances[likeliest])}."
        )
    return sentences


def chance(share: float) -> str:
    """Whole per cent, since a normal curve is no better than that in its tails."""
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def uneven_loads(result: Result) -> str | None:
    """The pointer to ``balance``, where the loads are far apart."""
    loads = [station.pace for station in result.line if station.tasks]
    if not loads or max(loads) - min(loads) <= _UNEVEN * max(loads):
        return None
    return (
        f"The loads run from {brief(min(loads))} to {brief(max(loads))}. "
        "fasopt balance takes the same options, and makes them as even as they can be."
    )


def left_out(problem: Problem) -> str | None:
    return f"Left out of this answer: {', '.join(problem.left_out)}." if problem.left_out else None


def sentence(clause: str) -> str:
    return f"{clause[:1].upper()}{clause[1:]}."
