import csv
import math
import random
from fractions import Fraction
from itertools import product

import pytest

from fasopt.errors import InputError
from fasopt.queueing import Network, size
from fasopt.queueing.fleet import fewest_pallets, pallet_share
from fasopt.result import Status


def weight(workload, servers, held):
    return Fraction(workload) ** held / math.prod(min(k, servers) for k in range(1, held + 1))


def exact_throughput(nodes, pallets):
    constants = [1] + [0] * pallets
    for node in nodes:
        own = [weight(*node, held) for held in range(pallets + 1)]
        constants = [
            sum(own[k] * constants[n - k] for k in range(n + 1)) for n in range(pallets + 1)
        ]
    return constants[-2] / constants[-1]


def test_measures_equal_those_of_the_listed_states():
    rng = random.Random(0)
    for _ in range(30):
        pallets = rng.randint(1, 6)
        nodes = [(rng.choice([0, 3, 7, 20]), rng.randint(1, 4)) for _ in range(3)] + [(5, 2)]
        chances = {
            state: math.prod(weight(*node, held) for node, held in zip(nodes, state, strict=True))
            for state in product(range(pallets + 1), repeat=4)
            if sum(state) == pallets
        }
        total = sum(chances.values())
        network = Network(*zip(*nodes[1:], strict=True), nodes[0][0])
        for index, node in enumerate(network.nodes(pallets, agvs=nodes[0][1])):
            length = sum(chance * state[index] for state, chance in chances.items()) / total
            busy = sum(c * min(state[index], node.servers) for state, c in chances.items()) / total
            assert node.queue_length == pytest.approx(length)
            assert node.utilisation == pytest.approx(busy / node.servers)


def test_large_networks_keep_their_digits():
    balanced = Network([7] * 30).throughputs(2000)
    assert balanced == pytest.approx([n / (n + 29) / 7 for n in range(1, 2001)], rel=1e-10)
    # Two equal nodes, convolved in whole numbers: each weight is scaled by 100! × 100^2000.
    own = [math.factorial(100) * 100**2000]
    for held in range(1, 2001):
        own.append(own[-1] // min(held, 100))
    below, at = (sum(own[k] * own[n - k] for k in range(n + 1)) for n in (1999, 2000))
    wide = Network([990, 990], [100, 100])
    assert wide.throughput(2000) == pytest.approx(below / at / 990, rel=1e-10)
    assert [node.queue_length for node in wide.nodes(2000)] == pytest.approx([0, 1000, 1000])


@pytest.mark.parametrize("mode", ["dedicated", "shared"])
def test_the_cheapest_fleet_equals_plain_enumeration(mode):
    rng = random.Random(1)
    for _ in range(15):
        servers = [rng.randint(1, 2) for _ in range(rng.randint(1, 3))]
        nodes = [(rng.randint(0, 7 * count), count) for count in servers]
        handling = rng.randint(1, 25)
        pallet, agv = rng.choice([(1, 1), (1, 9), (9, 1), (1, 0)])
        prices = {"agv_mode": mode, "pallet_cost": pallet, "agv_cost": agv}
        found = size(
            *zip(*nodes, strict=True), demand=1, period=10, handling_time=handling, **prices
        )
        assert (found.cost, found.pallets, found.agvs) == min(
            (pallet * pallets + agv * agvs, pallets, agvs)
            for pallets in range(1, found.pallets + 4)
            for agvs in (range(1, min(pallets, 9) + 1) if mode == "shared" else [pallets])
            if exact_throughput([*nodes, (handling, agvs)], pallets) >= Fraction(1, 10)
        )


@pytest.mark.parametrize(
    ("workloads", "period", "pallets"),
    [
        ([9, 9], 10, 9),  # n / (n + 1) / 9 is exactly a tenth
        ([9, 9], "9.99999999999999999", 10),
        (["99.9"] * 3, 100, 1998),
        ([10], 10, 1),  # a lone station never starves
    ],
)
def test_a_demand_that_is_met_exactly_is_met(workloads, period, pallets):
    assert size(workloads, demand=1, period=period).pallets == pallets


@pytest.mark.parametrize(
    ("workload", "status", "words"),
    [
        (201, Status.INFEASIBLE, "cannot be met"),
        (200, Status.INFEASIBLE, "endless pallets"),
        ("199.9999", Status.UNKNOWN, "more than 10,000 pallets"),
    ],
)
def test_a_demand_out_of_reach_names_the_bottleneck(workload, status, words):
    sizing = size([150, workload, "99.9999"], [3, 2, 1], demand=100, period=10_000)
    assert (sizing.status, sizing.pallets, sizing.bottleneck) == (status, None, 2)
    assert words in sizing.reason
    assert "station 2" in sizing.reason


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"workloads": [1, -2]}, "workload of station 2 must not be negative"),
        ({"workloads": [0, 0]}, "every workload is zero"),
        ({"servers": [1]}, "for each workload: 2, not 1"),
        ({"servers": [1, 1.5]}, "whole number"),
        ({"demand": 0}, "demand must be above zero"),
        ({"agv_mode": "pooled"}, "dedicated or shared"),
    ],
)
def test_bad_input_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        size(**{"workloads": [1, 2], "demand": 1, "period": 9} | changes)


def test_the_command(cli):
    line = "size", "--workloads", "146, 146,145,145", "--handling-time", 20, "--period", 10_000
    answer = cli(
        *line, "--servers", "2,2,2,2", "--demand", 100, "--pallet-cost", 400, "--json"
    ).json
    assert (answer["pallets"], answer["agvs"], answer["cost"]) == (11, 11, 4400)
    assert "11 pallets" in cli(*line, "--servers", "2,2,2,2", "--demand", 100).out
    refused = cli(*line, "--servers", "2,1,2,2", "--demand", 100)
    assert (refused.code, "station 2" in refused.out) == (1, True)
    assert cli(*line, "--demand", "many").code == 2


def test_reference_sizings(data):
    with (data / "designs" / "sizing.csv").open(encoding="utf-8") as stream:
        for row in csv.DictReader(stream):
            wanted = [float(row.pop(key)) for key in ("pallets", "agvs", "cost", "throughput")]
            found = size(row.pop("workloads").split(), row.pop("servers").split(), **row)
            got = [found.pallets, found.agvs, found.cost, found.throughput]
            assert got == pytest.approx(wanted, abs=1e-8)


def test_a_network_needs_one_pallet_more_than_the_shares_of_its_parts():
    rng, met = random.Random(2), 0
    for _ in range(300):
        parts = []
        for servers in rng.choices([1, 1, 2, 3, 8], k=rng.randint(1, 4)):
            loads = [Fraction(rng.randint(0, 9 * servers), 10) for _ in range(rng.randint(0, 4))]
            parts.append(([(load, servers) for load in loads], Fraction(rng.randint(0, 6), 2)))
        bound = math.ceil(1 + sum(pallet_share(*part) for part in parts))
        stations, delays = zip(*parts, strict=True)
        needed = fewest_pallets([node for own in stations for node in own], sum(delays))
        assert bound <= needed
        met += bound == needed
    assert met > 30  # so a bound that claimed any more would have failed
