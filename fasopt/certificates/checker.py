"""Check a line and the proof of its lower bound, trusting nothing but the problem.

Exit code: 0 confirmed, 1 not checked, 2 unreadable problem, 3 rejected. This file needs only
Python 3.11, and may be copied anywhere. Begin reading at ``check``.

A bound is proven by refuting a line that is one better. The certificate only suggests dual weights:
a weight for each task, and a capacity that no station exceeds. Once we have confirmed a capacity it
is one more limit on a station, and we then try every line that the limits leave open. Or it gives
a tree of cases, and for each case inequalities that add up to a contradiction.
"""

import argparse
import hashlib
import json
import re
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache, partial
from graphlib import TopologicalSorter
from itertools import groupby, islice
from math import ceil, gcd, inf, lcm
from operator import eq
from pathlib import Path
from typing import Any

FORMAT, MOST_STATIONS = 1, 50_000
FRACTION = re.compile("[0-9]{1,99}(/[1-9][0-9]{0,99})?")
Json = dict[str, Any]
Pairs = Iterator[tuple[int, int]]
Rows = list[list[int]]
Limit = tuple[dict[str, Any], Any]  # amounts by task, and the most that a station may hold


class Rejected(Exception):
    """The certificate does not show what it claims."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Rejected(otherwise)


def is_whole(value: object, least: int = 0, most: int = 2**64) -> bool:
    return type(value) is int and least <= value <= most


def rows(given: Any, number: dict[str, int], kinds: str) -> Rows:
    """Lists with a task's id for each ``t`` in ``kinds``, and a whole number for each ``w``."""

    def item(value: Any, kind: str) -> int:
        sound = isinstance(value, str) and value in number if kind == "t" else is_whole(value)
        require(sound, "a branch is malformed")
        return int(number[value] if kind == "t" else value)

    sound = isinstance(given, list) and all(isinstance(row, list) for row in given)
    require(sound and all(len(row) == len(kinds) for row in given), "a branch is malformed")
    return [list(map(item, row, kinds)) for row in given]


def members(tasks: int) -> Iterator[int]:
    """A set of tasks is a whole number, with a bit for each."""
    while tasks:
        yield (tasks & -tasks).bit_length() - 1
        tasks &= tasks - 1


class Problem:
    """The user's problem, from its JSON with every number left as text."""

    def __init__(self, data: Json) -> None:
        self.times = {task["id"]: Fraction(task["time"]) for task in data["tasks"]}
        spaces = {task["id"]: Fraction(task.get("space", 1)) for task in data["tasks"]}
        self.arcs = sorted({(before, after) for before, after in data.get("precedences", ())})
        self.cycle_time, staging = (Fraction(data.get(k) or 0) for k in ("cycle_time", "staging"))
        self.duplicate, self.rules = data.get("duplicate"), data.get("rules", ())
        products = [map(Fraction, product["times"]) for product in data.get("products", ())]
        times = [dict(zip(self.times, own, strict=True)) for own in products] or [self.times]
        self.per_station: list[Limit] = [(spaces if staging else {}, staging)]
        self.per_machine: list[Limit] = []
        for rule in self.rules:
            if rule["kind"] == "apart":
                self.per_station.append((dict.fromkeys(rule["tasks"], 1), 1))
            elif rule["kind"] == "capacity":
                amounts = {task: Fraction(amount or 0) for task, amount in rule["amounts"].items()}
                self.per_station.append((amounts, Fraction(rule["most"])))
            elif rule["kind"] == "product_limit":
                self.per_machine += [(own, Fraction(rule["most"])) for own in times]
        sizes = self.cycle_time, staging, *self.times.values(), *spaces.values()
        if min(sizes) < 0 or len(spaces) < len(data["tasks"]):
            raise ValueError("a number is negative, or two tasks have the same id")
        tasks = sorted((task, str(self.times[task]), str(spaces[task])) for task in spaces)
        self.digest = hashlib.sha256(json.dumps([tasks, self.arcs]).encode()).hexdigest()

    def check_line(self, line: dict[str, int], cycle_time: Fraction) -> tuple[int, Fraction]:
        """Reject a line that breaks anything. Return its machines and its largest load."""
        for before, after in self.arcs:
            require(line[before] <= line[after], f"task {after} stands before task {before}")
        for rule in self.rules:
            require(keeps(line, rule), f"the line breaks a rule of the kind {rule['kind']}")
        machines, loads = max(line.values()), []
        for station, group in groupby(sorted(line, key=line.__getitem__), line.get):
            tasks, needed, allowed = list(group), 1, 1
            if self.duplicate:
                anyway = 1 if self.duplicate == "needed" else int(self.duplicate)
                allowed = max(anyway, *(ceil(self.times[task] / cycle_time) for task in tasks))
            for amounts, most in [(self.times, cycle_time), *self.per_machine]:
                total = sum(amounts[task] for task in tasks)
                needed = max(needed, ceil(total / most) if total else 1)
            require(needed <= allowed, f"station {station} has too much work")
            for amounts, most in self.per_station:
                total = sum(amounts.get(task, 0) for task in tasks)
                require(total <= most, f"station {station} is over its space, or a rule's limit")
            machines += needed - 1
            loads.append(sum((self.times[task] for task in tasks), Fraction()))
        return machines, max(loads)


def keeps(line: dict[str, int], rule: Json) -> bool:
    match rule["kind"]:
        case "together":
            return len({line[task] for task in rule["tasks"]}) == 1
        case "at" | "not_at" as kind:
            return (line[rule["task"]] in map(int, rule["stations"])) is (kind == "at")
        case "gap":
            gap, most = line[rule["after"]] - line[rule["before"]], rule.get("most")
            return int(rule.get("least", 0)) <= gap and (most is None or gap <= int(most))
        case "kinds":
            found = {(line[task], kind) for task, kind in rule["values"].items() if kind}
            counts = Counter(station for station, _ in found)
            return max(counts.values(), default=0) <= int(rule.get("most", 1))
    return rule["kind"] in ("apart", "capacity", "product_limit")  # these are limits


class Refutation:
    """The proof that no line fits some stations. Leaving out rules only allows more lines, so we
    keep just those that are limits. Tasks are numbered along the precedences, or ``backward``."""

    def __init__(self, problem: Problem, cycle_time: Fraction, stations: int, backward: bool):
        self.opposite = partial(Refutation, problem, cycle_time, stations, not backward)
        limits = [(problem.times, cycle_time), *problem.per_station, *problem.per_machine]
        if problem.duplicate:  # a long task fills its further machines alone: count them apart
            further = {j: max(0, ceil(own / cycle_time) - 1) for j, own in problem.times.items()}
            times = {j: own - further[j] * cycle_time for j, own in problem.times.items()}
            long = {task: 1 for task in times if further[task]}  # two would need one more machine
            limits = [(times, cycle_time), *problem.per_station, (long, 1)]
            stations = max(0, stations - sum(further.values()))
        earlier: dict[str, list[str]] = {task: [] for task in problem.times}
        for arc in problem.arcs:
            earlier[arc[not backward]].append(arc[backward])
        self.ids = list(TopologicalSorter(earlier).static_order())
        self.tasks, number = range(len(self.ids)), {task: j for j, task in enumerate(self.ids)}
        self.ancestors, self.followers = [0] * len(number), [0] * len(number)
        arcs = sorted((number[i], number[j]) for j in earlier for i in earlier[j])
        for i, j in arcs:
            self.ancestors[j] |= self.ancestors[i] | 1 << i
        for i, j in reversed(arcs):
            self.followers[i] |= self.followers[j] | 1 << j
        self.limits = [self.in_whole_numbers(amounts, most) for amounts, most in limits]
        self.only_time = all(sum(weights) <= most for weights, most in self.limits[1:])
        self.heads, self.tails = [1] * len(number), [1] * len(number)
        self.stations, self.deadline = stations, inf

    def in_whole_numbers(self, amounts: dict[str, Any], most: Any) -> tuple[list[int], int]:
        sizes = [Fraction(amounts.get(task, 0)) for task in self.ids]
        numerators, denominators = zip(*(size.as_integer_ratio() for size in sizes), strict=True)
        unit = Fraction(gcd(*numerators) or 1, lcm(*denominators))
        return [size // unit for size in sizes], min(most, sum(sizes)) // unit

    def refute(self, rounds: list[list[Json]], far_stations: int, branches: list[Any]) -> None:
        """A round's capacities are confirmed within the windows that the earlier ones give."""
        for suggested in rounds:
            if not self.closed():
                self.narrow()
                for each in suggested:
                    self.confirm([each["weights"].get(j, 0) for j in self.ids], each["capacity"])
        if not self.closed():
            self.narrow()
            self.branch(branches) if branches else self.search(far_stations)

    def closed(self) -> bool:
        """Whether a task outweighs one station, or all the tasks outweigh all the stations."""
        return any(max(w) > most or sum(w) > self.stations * most for w, most in self.limits)

    def tick(self) -> None:
        if time.monotonic() > self.deadline:
            raise TimeoutError

    def pack(self, fields: Iterable[int]) -> int:
        """All the limits share one number, a field to each, so that one sum adds up them all."""
        return sum(field << self.width * place for place, field in enumerate(fields))

    def within(self, weight: int, room: int) -> bool:
        """A field that exceeds its room borrows the guard bit at its top."""
        return (room + self.guards - weight) & self.guards == self.guards

    def fit(self, tasks: int) -> bool:
        return self.within(sum(self.weights[task] for task in members(tasks)), self.capacity)

    def narrow(self) -> None:
        """Pack the limits so far, and work out each task's window of stations from them."""
        weights, capacities = zip(*self.limits, strict=True)
        self.width = max(*map(sum, weights), (self.stations + 1) * max(capacities)).bit_length() + 1
        self.weights = [self.pack(own) for own in zip(*weights, strict=True)]
        self.capacity = self.pack(capacities)
        self.guards = self.pack([1 << self.width - 1] * len(capacities))
        self.raise_heads(self.heads, self.ancestors, self.tasks)
        self.raise_heads(self.tails, self.followers, self.tasks[::-1])  # heads from the far end
        self.clashes = cache(lambda j: sum(1 << i for i in self.tasks if self.clash(i, j)))

    def raise_heads(self, heads: list[int], ancestors: list[int], order: range) -> None:
        """A task's head is its earliest station. Its ancestors with a head of q or more, and the
        task itself, must fit the stations from the q-th to its own."""
        for task in order:
            self.tick()
            by_head, weight = Counter[int](), self.weights[task]
            for other in members(ancestors[task]):
                by_head[heads[other]] += self.weights[other]
            head, last, capacity = max([heads[task], *by_head]), self.stations, self.capacity
            for q in sorted(by_head, reverse=True):
                weight += by_head[q]
                while head <= last and not self.within(weight, (head - q + 1) * capacity):
                    head += 1
            heads[task] = head

    def clash(self, i: int, j: int) -> bool:
        """Whether two tasks' windows do not meet, or they do not fit with those between them."""
        self.tick()
        needs = max(self.heads[i], self.heads[j]) + max(self.tails[i], self.tails[j]) - 1
        between = self.followers[min(i, j)] & self.ancestors[max(i, j)]
        return needs > self.stations or not self.fit(between | 1 << i | 1 << j)

    def confirm(self, weights: list[int], capacity: int) -> None:
        """Add a limit, unless an exact knapsack finds a load without clashes that exceeds it."""
        (times, cycle_time), (spaces, staging) = self.limits[:2]
        order = [task for task in self.tasks if weights[task]]
        plain = max(times, spaces, key=lambda sizes: sum(map(eq, sizes, weights)))
        order.sort(key=lambda j: (weights[j] == plain[j], -weights[j]))  # lifted sizes come first
        # best[k][s][t] bounds the weight of order[k:] in s rows of space and t columns of time.
        # Sizes are rounded down to these, so a load that fits still does. We try three shapes.
        tables: list[tuple[list[Rows], int, int]] = []
        for rows in dict.fromkeys(min(staging + 1, rows) for rows in (1, 4096, 32)):
            row, column = staging // rows + 1, cycle_time // (8192 // rows) + 1
            best = [[[0] * (cycle_time // column + 1)] * (staging // row + 1)]
            for task in reversed(order):
                self.tick()
                w, s, t, old = weights[task], spaces[task] // row, times[task] // column, best[0]
                best.insert(0, old[:s])
                for same, less in zip(old[s:], old, strict=False):
                    pairs = zip(same[t:], less, strict=False)
                    best[0].append(same[:t] + [a if a > b + w else b + w for a, b in pairs])
            tables.insert(0, (best, row, column))
            if best[0][-1][-1] <= capacity:
                break
        stack = [(0, 0, 0, 0, cycle_time, staging)]
        while stack:
            self.tick()
            start, weight, load, banned, idle, spare = stack.pop()
            require(weight <= capacity, f"a load weighs {weight}, above the capacity {capacity}")
            for k, j in enumerate(order[start:], start):
                if any(weight + b[k][spare // r][idle // c] <= capacity for b, r, c in tables):
                    break
                if not banned >> j & 1 and self.within(load + self.weights[j], self.capacity):
                    taken = weight + weights[j], load + self.weights[j], banned | self.clashes(j)
                    stack.append((k + 1, *taken, idle - times[j], spare - spaces[j]))
        self.limits.append((weights, capacity))

    def branch(self, nodes: list[Any]) -> None:
        """Split into cases on whether a task stands later than a station, and refute each."""
        number = {task: j for j, task in enumerate(self.ids)}
        cases = [(self.heads, [self.stations + 1 - tail for tail in self.tails])]
        for node in nodes:
            self.tick()
            require(cases and isinstance(node, dict), "a branch is malformed")
            earliest, latest = map(list, cases.pop())
            if "task" in node:
                ((j, station),) = rows([[node["task"], node.get("station")]], number, "tw")
                cases.append((earliest.copy(), [*latest[:j], station, *latest[j + 1 :]]))
                earliest[j] = station + 1
                cases.append((earliest, latest))
            else:
                spans = rows(node.get("spans"), number, "wwww")
                worth, room = self.add_up(spans, rows(node.get("orders"), number, "twtww"))
                least = (
                    w for (j, k), w in worth.items() if k >= (latest if w > 0 else earliest)[j]
                )
                require(sum(least) > room, "a case is not refuted")
        require(not cases, "a case is not refuted")

    def add_up(self, spans: Rows, orders: Rows) -> tuple[Counter[tuple[int, int]], int]:
        """In every line, the worth of all (j, k) with task j done by station k is at most the room.

        A span's stations hold no more time, or space, than they have. Its price is for the total.
        """
        totals = [max(1, sum(weights)) for weights, _ in self.limits[:2]]
        worth, room = Counter[tuple[int, int]](), 0
        for limit, before, last, price in spans:
            require(limit < 2 and before <= last, "a span is malformed")
            weights, most = self.limits[limit]
            room += price * totals[1 - limit] * most * (last - before)
            for j, weight in enumerate(weights):
                worth[j, last] += price * totals[1 - limit] * weight
                worth[j, before] -= price * totals[1 - limit] * weight
        for j, k, i, later, price in orders:  # if j is done by station k, then i is by a later one
            require((i == j or self.ancestors[j] >> i & 1) and k <= later, "an order is false")
            worth[j, k] += price * totals[0] * totals[1]
            worth[i, later] -= price * totals[0] * totals[1]
        return worth, room

    def search(self, far_stations: int) -> None:
        for layer in self.layers(far_stations):
            require(2 ** len(self.ids) - 1 not in layer, "the bound is not proven")

    def layers(self, far_stations: int) -> Iterator[dict[int, int]]:
        """Fill station after station in every way: the sets of done tasks, with what they leave."""
        rooms = [[0] * len(self.limits)]  # what the last 0, 1, 2, ... stations can hold
        fullest = islice(self.opposite().fullest(self.tick), far_stations)
        for last in range(1, self.stations):
            self.tick()
            late = [task for task in self.tasks if self.tails[task] <= last]
            fields = zip(rooms[-1], self.limits, strict=True)
            rooms.append([min(room + most, sum(w[j] for j in late)) for room, (w, most) in fields])
            rooms[-1][:2] = map(min, rooms[-1], next(fullest, rooms[-1][:2]))
        layer = {0: sum(self.weights)}
        for station, room in enumerate(map(self.pack, reversed(rooms)), 1):
            self.tick()
            here = sum(1 << j for j in self.tasks if self.heads[j] <= station)
            due = sum(1 << j for j in self.tasks if station + self.tails[j] > self.stations)
            layer = dict(new for done in layer for new in self.expand(done, layer, here, due, room))
            yield layer

    def fullest(self, tick: Callable[[], None]) -> Iterator[list[int]]:
        """The most time, and the most space, in the first 1, 2, ... stations of any line."""
        self.tick = tick  # type: ignore[method-assign]
        self.narrow()
        for layer in self.layers(0):
            done = [sum(self.weights) - rest for rest in layer.values()]
            yield [max((w >> self.width * k) % 2**self.width for w in [0, *done]) for k in (0, 1)]

    def expand(self, done: int, layer: dict[int, int], here: int, due: int, room: int) -> Pairs:
        """The sets after each load of tasks from ``here`` that holds all that are ``due``, leaves
        at most ``room``, and is maximal: a task that could still join may as well come forward."""
        self.tick()
        (times, cycle_time), rest, near = self.limits[0], layer[done], done
        ancestors, weights, within = self.ancestors, self.weights, self.within
        for task in members(here & ~done):
            if not ancestors[task] & ~near and self.fit(ancestors[task] & ~done | 1 << task):
                if done | 1 << task in layer:
                    return  # whatever completes this set completes that larger one
                near |= 1 << task
        if due & ~near:
            return
        candidates, unit = list(members(near & ~done)), cycle_time // 2**15 + 1
        totals, sums = [0], [1]  # from each candidate on: the weight; a bit for each sum of times
        for task in reversed(candidates):
            more = sums[0] << times[task] // unit | sums[0] << -(-times[task] // unit)
            sums.insert(0, (sums[0] | more) & (2 << cycle_time // unit) - 1)
            totals.insert(0, totals[0] + weights[task])

        def joins(task: int) -> bool:
            return not ancestors[task] & ~now and within(load + weights[task], self.capacity)

        least_time = rest % 2**self.width - room % 2**self.width  # time is the lowest field
        stack = [(0, done, 0, cycle_time, cycle_time - least_time)]
        while stack:
            self.tick()
            start, now, load, idle, most_idle = stack.pop()
            for k, task in enumerate(candidates[start:], start):
                if times[task] <= idle and joins(task):
                    fills = (sums[k] & (2 << idle // unit) - 1) >> max(0, idle - most_idle) // unit
                    if not fills or not within(rest - load - totals[k], room):
                        break  # the candidates that are left cannot fill the station enough
                    taken = now | 1 << task, load + weights[task], idle - times[task]
                    stack.append((k + 1, *taken, most_idle))
                    if self.only_time:  # to be maximal without the task, a load must shut it out
                        most_idle = min(most_idle, times[task] - 1)
                if due >> task & 1:
                    break
            else:
                if within(rest - load, room) and not any(map(joins, members(near & ~now))):
                    yield now, rest - load


def check(problem: Problem, certificate: Any, seconds: float = inf) -> tuple[Fraction, Fraction]:
    """Return what the line achieves, and the proven bound; or raise Rejected or TimeoutError."""
    deadline = time.monotonic() + seconds
    require(isinstance(certificate, dict), "this is no certificate")
    keys = "format", "objective", "stations", "assignment", "lower_bound", "backward", "rounds"
    version, objective, stations, line, bound, backward, rounds = map(certificate.get, keys)
    require(is_whole(version, FORMAT, FORMAT), f"this is no certificate of format {FORMAT}")
    require(certificate.get("problem") == problem.digest, "it was made for another problem")
    require(isinstance(line, dict) and line.keys() == problem.times.keys(), "the tasks differ")
    require(all(is_whole(k, 1, MOST_STATIONS) for k in line.values()), "a station is malformed")
    require(type(bound) in (int, str) and FRACTION.fullmatch(str(bound)), "the bound is malformed")
    require(isinstance(backward, bool) and isinstance(rounds, list), "the proof is missing")
    far_stations, branches = certificate.get("far_stations", 0), certificate.get("branches", [])
    require(is_whole(far_stations, 0, MOST_STATIONS), "the far stations are malformed")
    require(isinstance(branches, list), "a branch is malformed")
    require(all(isinstance(each, list) for each in rounds), "a round is malformed")
    for each in (each for suggested in rounds for each in suggested):
        weights: Any = isinstance(each, dict) and each.get("weights")
        sound = isinstance(weights, dict) and weights.keys() <= line.keys()
        sound = sound and all(map(is_whole, [each.get("capacity"), *weights.values()]))
        require(sound, "a set of weights is malformed")
    bound, work = Fraction(bound), sum(problem.times.values(), Fraction())
    if objective == "stations":
        require(cycle_time := problem.cycle_time, "the problem has no cycle time")
        value, stations = Fraction(problem.check_line(line, cycle_time)[0]), ceil(bound) - 1
    else:
        require(objective == "cycle_time" and not problem.duplicate, "the objective is not covered")
        require(is_whole(stations, max(line.values()), MOST_STATIONS), "the line is too long")
        value = problem.check_line(line, work)[1]
        scale = lcm(*(own.denominator for own in problem.times.values()))
        cycle_time = Fraction(ceil(bound * scale) - 1, scale)  # no load lies between it and bound
    require(bound <= value, f"the bound {bound} is above the line's own {value}")
    if bound and stations and work <= stations * cycle_time:  # else there is nothing to prove
        require(problem.duplicate in (None, "needed", "1"), "the total work allows fewer machines")
        refutation = Refutation(problem, cycle_time, stations, backward)
        refutation.deadline = deadline
        refutation.refute(rounds, far_stations, branches)
    return value, bound


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", type=Path, help="in fasopt's JSON")
    parser.add_argument("certificate", type=Path)
    parser.add_argument("--time-limit", type=float, default=inf, metavar="SECONDS")
    given = parser.parse_args()
    try:
        problem = Problem(json.loads(given.problem.read_bytes(), parse_int=str, parse_float=str))
        value, bound = check(problem, claim := parsed(given.certificate), given.time_limit)
    except Rejected as error:
        print(f"rejected: {str(error)!a}")
        return 3
    except (TimeoutError, MemoryError):
        print("not checked: out of time or memory")
        return 1
    except (OSError, ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        parser.error(f"a file cannot be read, or the problem is malformed: {error!s:.200}")
    on = "" if claim["objective"] == "stations" else f" on at most {claim['stations']} stations"
    print(f"confirmed: {claim['objective']} {value}{on}, and no line has less than {bound}")
    return 0


def parsed(certificate: Path) -> Any:
    try:
        return json.loads(certificate.read_bytes())
    except (ValueError, RecursionError):
        raise Rejected("this is no certificate: it is not JSON") from None


if __name__ == "__main__":
    raise SystemExit(main())
