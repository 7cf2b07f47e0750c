from dataclasses import dataclass
from fractions import Fraction

import pytest

from balancing.doubles import Plain
from designing.enumerated import random_specification
from fasopt.designing import design, open_designs, write_outcome
from fasopt.errors import Interrupted
from fasopt.result import Status


@dataclass
class Plan:
    meets_demand: bool
    buffers: tuple
    pallets: int
    agvs: int
    cost: Fraction

    def to_dict(self):
        return {"meets_demand": self.meets_demand, "buffers": self.buffers}


def designed(added_cost, **options):
    """Design with buffers that cost what the function says; None fails to meet the demand."""

    def sizer(design, **_):
        added = added_cost(design)
        return Plan(
            added is not None, (2,), design.pallets + 1, design.agvs, design.cost + (added or 0)
        )

    return design(random_specification(2), solver=Plain(), buffers=sizer, **options)


@pytest.fixture(scope="module")
def plain():
    return design(random_specification(2), solver=Plain())


def test_buffers_that_cost_something_are_not_called_optimal(plain):
    outcome = designed(lambda _: 1)
    assert (outcome.status, outcome.best.layout) == (Status.FEASIBLE, plain.best.layout)
    assert outcome.to_dict()["best"]["cost"] == plain.best.cost + 1
    assert outcome.proof.startswith("Proven cheapest before buffers")


@pytest.mark.parametrize("alternatives", [0, 4])
def test_a_dearer_design_wins_if_its_buffers_are_cheaper(plain, alternatives):
    outcome = designed(lambda d: 500 * (d.layout == plain.best.layout), alternatives=alternatives)
    assert outcome.best.cost == plain.alternatives[0].cost > outcome.lower_bound
    totals = [each.total_cost for each in outcome.designs]
    assert totals == sorted(totals)
    assert outcome.proof.startswith("Cheapest found with buffers")


def test_designs_with_more_slack_are_drawn_until_one_meets_the_demand(plain):
    needed = max(each.slack for each in plain.designs) + Fraction(1, 10)
    outcome = designed(lambda design: 0 if design.slack > needed else None)
    assert (outcome.status, outcome.best.slack > needed) == (Status.FEASIBLE, True)


def test_no_design_is_claimed_if_none_meets_the_demand():
    outcome = designed(lambda _: None)
    assert outcome.status is Status.UNKNOWN
    assert outcome.proof.startswith("No design is confirmed")


def test_ctrl_c_in_the_simulation_keeps_the_search(plain):
    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        designed(interrupt)
    assert caught.value.result.best == plain.best


def test_the_plan_is_stored(plain, tmp_path):
    stored = open_designs(write_outcome(designed(lambda _: 1), tmp_path / "out.json"))[0]
    assert (stored.buffers, stored.design.pallets) == ((2,), plain.best.pallets + 1)
