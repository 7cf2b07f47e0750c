"""The options and the printing that ``simulate`` and ``design --simulate`` share."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

import typer

from fasopt.cli.terminal import print_table, say
from fasopt.wording import amount, counted, rounded

if TYPE_CHECKING:
    from fasopt.designing import Design
    from fasopt.simulation import Estimate, Simulation


def simulation_option(text: str, **details: Any) -> Any:
    return typer.Option(help=text, rich_help_panel="Simulation", **details)


class RandomnessKeywords(TypedDict):
    mix_order: str
    variation: str


@dataclass(frozen=True, kw_only=True)
class Randomness:
    mix_order: Annotated[
        str,
        simulation_option("random, even (interleaved), or aggregate (one average product)."),
    ] = "random"
    variation: Annotated[
        str,
        simulation_option(
            "Of task times: given (their standard deviations), fixed, exponential, "
            "or a coefficient of variation such as 0.2."
        ),
    ] = "given"

    def keywords(self) -> RandomnessKeywords:
        return {"mix_order": self.mix_order, "variation": self.variation}


def print_simulation(simulation: "Simulation") -> None:
    places = simulation.buffers
    buffers = "unlimited buffers" if places is None else counted(sum(places), "buffer place")
    say(f"{counted(simulation.pallets, 'pallet')}, {counted(simulation.agvs, 'AGV')}, {buffers}")
    demand = simulation.design.specification.demand
    if simulation.meets_demand:
        say(f"Meets the demand of {amount(demand)} per period.", "bold green")
    elif simulation.throughput.high < demand:
        say(f"Falls short of the demand of {amount(demand)} per period.", "bold red")
    else:
        say(f"Too close to the demand of {amount(demand)} to tell; add replications.", "yellow")
    _print_figures(simulation)


def print_buffer_plan(design: "Design") -> None:
    """Print what the buffer search made of the design; nothing if it has not run."""
    from fasopt.simulation.buffer_plan import plan_of

    if (plan := plan_of(design)) is None:
        return
    if plan.meets_demand:
        added = counted(plan.places, "buffer place")
        if plan.added_pallets:
            added += f" and {counted(plan.added_pallets, 'more pallet')}"
        say(f"Simulation: meets the demand with {added}.", "bold")
        if plan.added_cost:
            say(f"That adds {amount(plan.added_cost)}, which makes {amount(plan.cost)} in all.")
        say("The buffer search is a heuristic: a cheaper choice may exist.")
        if plan.spare_pallets:
            say(
                f"In simulation {plan.pallets - plan.spare_pallets} of the queueing model's "
                f"{plan.pallets} pallets are enough, which would save {amount(plan.spare_cost)}."
            )
        if plan.reason:
            say(f"Note: {plan.reason}.", "yellow")
    else:
        say(f"Simulation: {plan.reason}.", "bold red")
    _print_figures(plan.simulation)


def _print_figures(simulation: "Simulation") -> None:
    def row(name: str, figure: "Estimate") -> list[str | None]:
        interval = f"{rounded(figure.low)} to {rounded(figure.high)}"
        return [name, rounded(figure.mean), interval if simulation.replications > 1 else None]

    say()
    print_table(
        ["<", "simulated", "95% interval", "queueing model"],
        [
            [
                *row("units per period", simulation.throughput),
                rounded(simulation.queueing_throughput),
            ],
            *([*row(f"  {name}", rate), ""] for name, rate in simulation.products.items()),
            [*row("work in process", simulation.work_in_process), ""],
            ["flow time", rounded(simulation.flow_time), "", ""],
            ["AGVs moving", f"{simulation.agv_utilisation:.1%}", "", ""],
        ],
    )
    say()
    _print_stations(simulation)
    say()
    say(simulation.conditions, "dim")


def _print_stations(simulation: "Simulation") -> None:
    print_table(
        ["<station", "machines", "buffer before", "busy", "blocked", "starved"],
        (
            [
                f"{each.machine_type} {each.station}",
                each.machines,
                each.buffer,
                *(f"{share:.1%}" for share in (each.busy, each.blocked, each.starved)),
            ]
            for each in simulation.stations
        ),
    )
