"""A cost bound that holds however the times vary, and so for every design that is simulated.

No station works more than all the time, repairs included: that bounds the machines. By Little's law
the pallets are at least those that the work and the moves keep busy, and the AGVs those that the
moves do. Buffers cost nothing or more.
"""

from fractions import Fraction

from fasopt.designing.evaluator import LayoutEvaluator
from fasopt.designing.type_lines import TypeLines


def fleet_bound(evaluator: LayoutEvaluator, stations: int) -> Fraction:
    """For the pallets and AGVs of a loop with this many stations, or more."""
    work = sum((own.work for own in evaluator.types), Fraction())
    return evaluator.prices.least(work, stations * evaluator.move).cost


def capacity_bound(evaluator: LayoutEvaluator, known: Fraction) -> Fraction:
    """The least bound of all layouts. ``known`` is the cost of some design."""
    least = [own.least_price(own.least_machines(1), 1) for own in evaluator.types]
    spare = known - sum(least) - evaluator.least_fleet().cost
    prices = {0: Fraction()}  # the least for the types so far, by their number of stations
    for own, floor in zip(evaluator.types, least, strict=True):
        before, prices = prices, {}
        for stations, price in _prices_by_stations(own, floor + spare).items():
            for earlier, paid in before.items():
                total = earlier + stations
                prices[total] = min(paid + price, prices.get(total, paid + price))
    return min([known, *(price + fleet_bound(evaluator, count) for count, price in prices.items())])


def _prices_by_stations(own: TypeLines, ceiling: Fraction) -> dict[int, Fraction]:
    prices: dict[int, Fraction] = {}
    machines = own.least_machines(1)
    while machines <= own.most_machines and own.least_price(machines, 1) < ceiling:
        for shape in own.shapes(machines, 1, None):
            if (ideal := own.ideal(shape)) is not None:
                price, stations = own.least_price(machines, shape.lines), len(ideal.loads)
                prices[stations] = min(price, prices.get(stations, price))
        # No dearer shape can have fewer stations than the fewest.
        ceiling = min(ceiling, prices.get(own.least_stations, ceiling))
        machines += 1
    return prices
