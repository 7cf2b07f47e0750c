"""The options and the printing that ``simulate`` and ``design --simulate`` share."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

import typer

from fasopt.cli.terminal import print_table, say
from fasopt.wording import amount, counted, rounded

if TYPE_CHECKING:
    from fasopt.designing import Design, Outcome
    from fasopt.simulation import Estimate, Simulation


def simulation_option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Simulation")


class RandomnessKeywords(TypedDict):
    mix_order: str
    variation: str


@dataclass(frozen=True, kw_only=True)
class Randomness:
    mix_order: Annotated[
        str,
        simulation_option(
            "ORDER", "random, even (interleaved), or aggregate (one average product)."
        ),
    ] = "random"
    variation: Annotated[
        str,
        simulation_option(
            "KIND|CV",
            "Of task times: given (their standard deviations), fixed, exponential, "
            "or a coefficient of variation such as 0.2.",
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


def print_confirmation(design: "Design") -> None:
    """One sentence on what simulation showed of the design; nothing if it was not simulated."""
    if (run := _run_of(design)) is not None:
        bad = (
            ""
            if run.fifth_percentile is None
            else f" In 1 period of 20 it makes {run.fifth_percentile:,} or less."
        )
        say(
            f"Confirmed by simulation: it makes {rounded(run.throughput.mean)} per period, for a "
            f"demand of {amount(design.specification.demand)}.{bad * (run.replications > 1)}",
            "green",
        )


def print_comparison(outcome: "Outcome") -> None:
    """The best design beside the reliable one and the queueing model's, where simulation chose."""
    if outcome.judgement is None:
        return
    named = {
        "this design": outcome.best,
        "more reliable": outcome.reliable,
        "queueing model": outcome.judgement.queueing_design,
    }
    say()
    print_table(
        ["<", "<layout", "pallets", "AGVs", "buffers", "output", "bad period", "cost"],
        (_comparison_row(name, design) for name, design in named.items() if design),
    )
    say("A layout is lines × stations. A bad period is the 5th percentile of output.", "dim")
    say(outcome.judgement.difference)


def _comparison_row(name: str, design: "Design") -> list[object]:
    figures: list[object] = [None, rounded(design.throughput), None]
    if run := _run_of(design):
        bad = None if run.fifth_percentile is None else f"{run.fifth_percentile:,}"
        figures = [sum(run.buffers or ()), rounded(run.throughput.mean), bad]
    return [
        name,
        design.layout_text,
        design.pallets,
        design.agvs,
        *figures,
        amount(design.total_cost),
    ]


def print_buffer_plan(design: "Design") -> None:
    """Print the run that confirmed the design; nothing if there is none."""
    if (run := _run_of(design)) is not None:
        say(f"Simulated with {counted(sum(run.buffers or ()), 'buffer place')}", "bold")
        _print_figures(run)


def _run_of(design: "Design") -> "Simulation | None":
    if design.buffer_plan is None:
        return None
    from fasopt.simulation.buffer_plan import plan_of

    return plan.simulation if (plan := plan_of(design)) and plan.meets_demand else None


def _print_figures(simulation: "Simulation") -> None:
    def row(name: str, figure: "Estimate") -> list[str | None]:
        interval = f"{rounded(figure.low)} to {rounded(figure.high)}"
        return [name, rounded(figure.mean), interval if simulation.replications > 1 else None]

    bad = simulation.fifth_percentile if simulation.replications > 1 else None
    say()
    print_table(
        ["<", "simulated", "95% interval", "queueing model"],
        [
            [
                *row("units per period", simulation.throughput),
                rounded(simulation.queueing_throughput),
            ],
            *([*row(f"  {name}", rate), ""] for name, rate in simulation.products.items()),
            *([] if bad is None else [["5th percentile", f"{bad:,}", "", ""]]),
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
    states = ["busy", "blocked", "starved"]
    if any(station.down for station in simulation.stations):
        states.append("down")
    print_table(
        ["<station", "machines", "buffer before", *states],
        (
            [
                f"{each.machine_type} {each.station}",
                each.machines,
                each.buffer,
                *(f"{getattr(each, state):.1%}" for state in states),
            ]
            for each in simulation.stations
        ),
    )
