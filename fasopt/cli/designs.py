"""Printing balanced lines and designs."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from fasopt.cli.terminal import print_table, say
from fasopt.exact import show
from fasopt.wording import amount, counted, rounded

if TYPE_CHECKING:
    from fasopt.balancing import Configuration
    from fasopt.designing import Design, Outcome

_MOST_DOUBTS = 6


def print_configuration(configuration: "Configuration", title: str = "") -> None:
    problem = configuration.problem
    shape = (
        f"{counted(configuration.lines, 'line')} of {counted(configuration.stations, 'station')}"
    )
    allowed = "" if problem.cycle_time is None else f" of {show(problem.cycle_time)} allowed"
    say(f"{title}{shape}", "bold")
    say(
        f"Smallest cycle time {show(configuration.smallest_cycle_time)}{allowed}, "
        f"deviation {show(configuration.deviation)}"
    )
    named = any(task.name for task in problem.tasks)
    staging = "" if problem.staging is None else f"/{show(problem.staging)}"
    print_table(
        ["station", "load", "space", "<tasks"],
        (
            [
                station.number,
                show(station.load),
                show(station.space) + staging,
                (", " if named else " ").join(task.name or task.id for task in station.tasks),
            ]
            for station in configuration.line
        ),
    )


def print_unproven(doubts: Sequence[str], heading: str) -> None:
    say(heading, "yellow")
    for doubt in doubts[:_MOST_DOUBTS]:
        say(f"  {doubt}")
    if len(doubts) > _MOST_DOUBTS:
        say(f"  and {len(doubts) - _MOST_DOUBTS} more, which --json lists")


def print_outcome(outcome: "Outcome") -> None:
    if (best := outcome.best) is None:
        say(f"{outcome.status}: {outcome.reason}", "bold red")
        return
    _print_answer(outcome, best)
    for cluster in best.machine_types:
        say()
        print_configuration(cluster, f"{cluster.name}: ")
    if best.buffer_plan is not None:
        from fasopt.cli.simulation import print_buffer_plan

        say()
        print_buffer_plan(best)
    if outcome.alternatives:
        say()
        _print_ranking(outcome.designs)
    say()
    if outcome.unproven:
        harmless = best.cost == outcome.lower_bound
        aside = " (the proof of the cost does not need them)" if harmless else ""
        print_unproven(outcome.unproven, f"Balancing steps without a proof{aside}:")
    elif outcome.steps_proven:
        say("Every balancing step was proven.")
    say(f"Search: {outcome.search}, with {outcome.solver}, in {outcome.seconds:.2f} s", "dim")


def _print_answer(outcome: "Outcome", best: "Design") -> None:
    specification, bought = outcome.specification, best.as_bought()
    machines = sum(cluster.machines for cluster in best.machine_types)
    say(
        f"{specification.name or 'Design'}: {counted(machines, 'machine')}, "
        f"{counted(bought.pallets, 'pallet')} and "
        f"{counted(bought.agvs, f'{specification.agv_mode} AGV')} for {amount(best.total_cost)}",
        "bold",
    )
    say(outcome.proof, "green" if best.cost == outcome.lower_bound else "yellow")
    if outcome.reason and outcome.reason not in outcome.proof:
        say(f"The search stopped short: {outcome.reason}.", "yellow")
    say(
        f"By the queueing model it makes {rounded(bought.throughput)} per period, "
        f"for a demand of {amount(specification.demand)}."
    )
    say()
    costs = bought.costs
    rows = [
        *(
            (cluster.name, cluster.machines, cost)
            for cluster, cost in zip(best.machine_types, costs.machines, strict=True)
        ),
        ("pallets", bought.pallets, costs.pallets),
        ("AGVs", bought.agvs, costs.agvs),
    ]
    if best.buffer_plan is not None:
        rows.append(("buffer places", sum(best.buffer_plan.buffers), best.total_cost - costs.total))
    print_table(["<item", "count", "cost"], ([name, n, amount(cost)] for name, n, cost in rows))


def _print_ranking(designs: Sequence["Design"]) -> None:
    from fasopt.designing.shortlist import redundancy

    names = ", ".join(cluster.name for cluster in designs[0].machine_types)
    simulated = designs[0].buffer_plan is not None
    say(f"The best design and its alternatives (lines × stations of {names})", "bold")
    print_table(
        ["", "<layout", "pallets", "AGVs", *["buffers"] * simulated, "throughput", "slack", "cost"],
        (_ranking_row(rank, design) for rank, design in enumerate(designs, 1)),
    )
    for rank, design in enumerate(designs, 1):
        if (lines := redundancy(design.layout)) > redundancy(designs[0].layout):
            say(f"For reliability, design {rank} has at least {lines} lines of every type.")
            break


def _ranking_row(rank: int, design: "Design") -> list[object]:
    bought, plan = design.as_bought(), design.buffer_plan
    return [
        rank,
        ", ".join(f"{lines}×{stations}" for lines, stations in design.layout),
        bought.pallets,
        bought.agvs,
        *([] if plan is None else [sum(plan.buffers) if plan.meets_demand else "fails"]),
        rounded(bought.throughput),
        f"{float(design.slack):.1%}",
        amount(design.total_cost),
    ]
