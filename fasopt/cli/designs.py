"""Printing balanced lines and designs."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from fasopt.cli.simulation import print_buffer_plan, print_comparison, print_confirmation
from fasopt.cli.terminal import print_table, say
from fasopt.exact import show
from fasopt.result import Status
from fasopt.wording import amount, counted, rounded

if TYPE_CHECKING:
    from fasopt.balancing import Configuration
    from fasopt.designing import Design, Outcome

_MOST_LISTED = 12


def print_shape(configuration: "Configuration", title: str = "") -> None:
    problem, lines = configuration.problem, configuration.lines
    shape = f"{counted(lines, 'line')} of {counted(configuration.stations, 'station')}"
    if max(configuration.servers) > lines:
        shape += f" with {configuration.machines // lines:,} machines"
    allowed = "" if problem.cycle_time is None else f" of {show(problem.cycle_time)} allowed"
    say(f"{title}{shape}", "bold")
    say(
        f"Smallest cycle time {show(configuration.smallest_cycle_time)}{allowed}, "
        f"deviation {show(configuration.deviation)}"
    )


def print_configuration(configuration: "Configuration", title: str = "") -> None:
    """Without each product's own load, which the queues of a design even out."""
    print_shape(configuration, title)
    problem, is_duplicated = configuration.problem, max(configuration.servers) > configuration.lines
    staging = "" if problem.staging is None else f"/{show(problem.staging)}"
    print_table(
        ["station", *["machines"] * is_duplicated, "load", "space", "<tasks"],
        (
            [
                station.number,
                *[station.machines] * is_duplicated,
                show(station.load),
                show(station.space) + staging,
                ", ".join(f"{task.id} {task.name}".rstrip() for task in station.tasks) or "(empty)",
            ]
            for station in configuration.line
        ),
    )
    _print_list("Rules kept:", problem.rules)


def print_left_out(left_out: Sequence[str]) -> None:
    _print_list("In the input, but left out of this answer:", left_out, "yellow")


def _print_list(heading: str, items: Sequence[object], style: str | None = None) -> None:
    if items:
        say(heading, style)
    for item in items[:_MOST_LISTED]:
        say(f"  {item}")
    if len(items) > _MOST_LISTED:
        say(f"  and {len(items) - _MOST_LISTED} more, which --json lists")


def print_unproven(doubts: Sequence[str], heading: str) -> None:
    _print_list(heading, doubts, "yellow")


def print_staircase(outcomes: Sequence["Outcome"]) -> None:
    specification = outcomes[0].specification
    names = ", ".join(kind.name for kind in specification.machine_types)
    say(f"{specification.name or 'Design'}: the cheapest design for each demand", "bold")
    say(f"A layout is lines × stations of {names}.")
    say()
    simulated = any(outcome.judgement for outcome in outcomes)
    print_table(
        [
            "demand",
            "layout",
            "pallets",
            "AGVs",
            *["buffers"] * simulated,
            "cost",
            "step",
            "meets up to",
            "gap" if simulated else "<status",
        ],
        (
            _staircase_row(*pair, simulated)
            for pair in zip(outcomes, [None, *outcomes], strict=False)
        ),
    )
    say()
    if simulated:
        say("Simulation chose and confirmed each. The gap is the most that any design could save.")
    for place, outcome in enumerate(outcomes):
        demand, cost = amount(outcome.specification.demand), _cost(outcome)
        cheaper = [later for later in outcomes[place + 1 :] if _cost(later) < cost]
        if outcome.judgement and outcome.reason:
            say(f"Demand {demand}: the search stopped short: {outcome.reason}.", "yellow")
        elif outcome.status is not Status.OPTIMAL and not outcome.judgement:
            say(f"Demand {demand}: {outcome.proof}", "yellow")
        if cheaper:
            higher = amount(min(cheaper, key=_cost).specification.demand)
            say(f"Demand {demand}: take the design for {higher}, which meets it too.", "yellow")
    for warning in dict.fromkeys(text for outcome in outcomes for text in outcome.warnings):
        say(f"Warning: {warning}.", "yellow")
    for kind in specification.machine_types:
        _print_list(f"Rules kept on {kind.name}:", kind.problem.rules)
    print_left_out(specification.left_out)
    say("Give one demand to see its lines and their alternatives.", "dim")


def _cost(outcome: "Outcome") -> Fraction | float:
    answered = outcome.status in (Status.OPTIMAL, Status.FEASIBLE)
    return outcome.best.total_cost if outcome.best and answered else math.inf


def _staircase_row(outcome: "Outcome", before: "Outcome | None", simulated: bool) -> list[object]:
    figures: list[object] = [None] * (6 + simulated)
    if (best := outcome.best) and _cost(outcome) < math.inf:
        bought, earlier = best.as_bought(), math.inf if before is None else _cost(before)
        step = None if earlier == math.inf else amount(best.total_cost - Fraction(earlier))
        figures = [best.layout_text, bought.pallets, bought.agvs]
        figures += [best.buffer_plan and sum(best.buffer_plan.buffers)] * simulated
        figures += [amount(best.total_cost), step, amount(best.highest_demand)]
    verdict = f"{outcome.gap:.1%}" if outcome.judgement else outcome.status
    return [amount(outcome.specification.demand), *figures, verdict]


def print_outcome(outcome: "Outcome") -> None:
    if (best := outcome.best) is None:
        say(f"{outcome.status}: {outcome.reason}", "bold red")
        return
    _print_answer(outcome, best)
    print_comparison(outcome)
    for cluster in best.machine_types:
        say()
        print_configuration(cluster, f"{cluster.name}: ")
    if best.buffer_plan is not None:
        say()
        print_buffer_plan(best)
    if outcome.alternatives:
        say()
        _print_ranking(outcome)
    say()
    print_left_out(outcome.specification.left_out)
    if outcome.judgement:
        say(outcome.judgement.assurance)
    elif outcome.unproven:
        harmless = best.cost == outcome.lower_bound
        aside = " (the proof of the cost does not need them)" if harmless else ""
        print_unproven(outcome.unproven, f"Balancing steps without a proof{aside}:")
    elif outcome.steps_proven:
        say("Every balancing step was proven.")
    say(f"Search: {outcome.search}, with {outcome.solver}, in {outcome.seconds:.2f} s", "dim")


def _print_answer(outcome: "Outcome", best: "Design") -> None:
    specification, bought = outcome.specification, best.as_bought()
    say(
        f"{specification.name or 'Design'}: {counted(best.machines, 'machine')}, "
        f"{counted(bought.pallets, 'pallet')} and "
        f"{counted(bought.agvs, f'{specification.agv_mode} AGV')} for {amount(best.total_cost)}",
        "bold",
    )
    print_confirmation(best)
    say(outcome.proof, "green" if best.total_cost == outcome.lower_bound else "yellow")
    if outcome.reason and outcome.reason not in outcome.proof:
        say(f"The search stopped short: {outcome.reason}.", "yellow")
    if not outcome.judgement:
        say(
            f"By the queueing model it makes {rounded(bought.throughput)} per period, "
            f"for a demand of {amount(specification.demand)}."
        )
    say(f"The highest demand that it meets is {amount(best.highest_demand)}.")
    for kind in specification.machine_types:
        if kind.availability < 1:
            allowed = (
                "its failures and repairs are simulated"
                if outcome.judgement
                else "its cycle time is shortened, and its loads in the queueing model lengthened, "
                "by as much"
            )
            say(f"{kind.name} is available {float(kind.availability):.1%} of the time: {allowed}.")
    for warning in outcome.warnings:
        say(f"Warning: {warning}.", "yellow")
    say()
    costs, copies = bought.costs, best.tooled_copies
    rows = [
        *(
            (cluster.name, cluster.machines, cost)
            for cluster, cost in zip(best.machine_types, costs.machines, strict=True)
        ),
        *[("tooling", copies, costs.tooling)] * bool(costs.tooling),
        ("pallets", bought.pallets, costs.pallets),
        ("AGVs", bought.agvs, costs.agvs),
    ]
    if best.buffer_plan is not None:
        rows.append(("buffer places", sum(best.buffer_plan.buffers), best.total_cost - costs.total))
    print_table(["<item", "count", "cost"], ([name, n, amount(cost)] for name, n, cost in rows))


def _print_ranking(outcome: "Outcome") -> None:
    from fasopt.designing.shortlist import redundancy

    designs = outcome.designs
    names = ", ".join(cluster.name for cluster in designs[0].machine_types)
    simulated = ["buffers"] * (designs[0].buffer_plan is not None)
    say(f"The best design and its alternatives (lines × stations of {names})", "bold")
    print_table(
        ["", "<layout", "pallets", "AGVs", *simulated, "meets up to", "slack", "cost"],
        (_ranking_row(rank, design) for rank, design in enumerate(designs, 1)),
    )
    if any(shape.duplicated for design in designs for shape in design.shapes):
        say("A + gives the further machines that each line has at duplicated stations.", "dim")
    if reliable := outcome.reliable:
        rank, lines = designs.index(reliable) + 1, redundancy(reliable.layout)
        say(f"For reliability, design {rank} has at least {lines} lines of every type.")


def _ranking_row(rank: int, design: "Design") -> list[object]:
    bought, plan = design.as_bought(), design.buffer_plan
    return [
        rank,
        design.layout_text,
        bought.pallets,
        bought.agvs,
        *([] if plan is None else [sum(plan.buffers) if plan.meets_demand else "fails"]),
        amount(design.highest_demand),
        f"{float(design.slack):.1%}",
        amount(design.total_cost),
    ]
