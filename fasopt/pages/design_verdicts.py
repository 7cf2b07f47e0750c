"""The first words of a design's page: the answer, what is proven, and what simulation showed."""

import re

from fasopt.designing import Design, Outcome
from fasopt.pages.verdicts import Banner, without_answer
from fasopt.plots.equipment import buffer_plan, falls_short
from fasopt.result import Status
from fasopt.wording import amount, counted, rounded


def design_headline(outcome: Outcome) -> str:
    if (best := outcome.best) is None:
        impossible = outcome.status is Status.INFEASIBLE
        return "No design can meet the demand" if impossible else "No design was found"
    if falls_short(best):
        return "No design tried meets the demand in simulation"
    demand = amount(outcome.specification.demand)
    return f"{demand} units per period at a cost of {amount(best.total_cost)}"


def design_verdicts(outcome: Outcome) -> list[Banner]:
    """What the search proved comes apart from what simulation showed, which proves nothing."""
    if outcome.best is None:
        return [without_answer(outcome.status, outcome.reason, "design")]
    claim, grounds = re.split(r"(?<=[:,]) |$", outcome.proof, maxsplit=1)
    if falls_short(outcome.best):
        return [Banner("bad", claim, grounds)]
    if outcome.judgement:
        tone = "good" if outcome.status is Status.OPTIMAL else "plain"
        return [
            _simulation_verdict(outcome.best)._replace(tone="good"),
            Banner(tone, claim, grounds),
        ]
    tone = "good" if outcome.best.cost == outcome.lower_bound else "open"
    return [Banner(tone, claim, grounds), _simulation_verdict(outcome.best)]


def _simulation_verdict(design: Design) -> Banner:
    if (plan := buffer_plan(design)) is None:
        grounds = "The output is a queueing estimate that assumes unlimited buffers, at no cost."
        return Banner("plain", "Not simulated.", grounds)
    low = rounded(plan.simulation.throughput.low)
    sure = ", with 95% confidence," if plan.simulation.replications > 1 else ""
    grounds = f"With {counted(plan.places, 'buffer place')} it makes{sure} at least {low} units"
    grounds += " per period, on average." if sure else " per period."
    if plan.reason:
        grounds += f" {plan.reason.capitalize()}."
    return Banner("plain", "Confirmed by simulation.", grounds)
