"""``fasopt size``."""

import re
from typing import TYPE_CHECKING, Annotated

import typer

from fasopt.cli.terminal import ExitCode, JsonFlag, print_json, print_table, say

if TYPE_CHECKING:
    from fasopt.queueing import Sizing


def size(
    workloads: Annotated[
        str, typer.Option(metavar="TIMES", help="Each station's time for a unit, as 146,145.")
    ],
    demand: Annotated[str, typer.Option(metavar="UNITS", help="Units per period.")],
    period: Annotated[
        str, typer.Option(metavar="TIME", help="Machine time per period, in the workloads' unit.")
    ],
    servers: Annotated[
        str | None,
        typer.Option(
            metavar="COUNTS", help="Each station's parallel machines, as 2,2. Without it, 1."
        ),
    ] = None,
    handling_time: Annotated[
        str, typer.Option(metavar="TIME", help="A pallet's time on an AGV in one whole round.")
    ] = "0",
    agv_mode: Annotated[
        str,
        typer.Option(metavar="MODE", help="dedicated (an AGV stays with each pallet) or shared."),
    ] = "dedicated",
    pallet_cost: Annotated[
        str, typer.Option(metavar="COST", help="Of a pallet and the work on it.")
    ] = "1",
    agv_cost: Annotated[str, typer.Option(metavar="COST", help="Of one AGV.")] = "0",
    as_json: JsonFlag = False,
) -> None:
    """Find the cheapest pallets and AGVs with which given stations meet a demand.

    This takes the workloads as they are, and reads no tasks. To choose the stations too, use
    design.
    """
    from fasopt import queueing

    sizing = queueing.size(
        _listed(workloads),
        None if servers is None else _listed(servers),
        demand=demand,
        period=period,
        handling_time=handling_time,
        agv_mode=agv_mode,
        pallet_cost=pallet_cost,
        agv_cost=agv_cost,
    )
    if as_json:
        print_json(sizing.to_dict())
    else:
        _print_sizing(sizing)
    raise typer.Exit(ExitCode.ANSWERED if sizing.pallets else ExitCode.NO_ANSWER)


def _listed(text: str) -> list[str]:
    return re.split(r"\s*,\s*|\s+", text.strip())


def _print_sizing(sizing: "Sizing") -> None:
    from fasopt.exact import show
    from fasopt.wording import amount, counted, rounded

    if sizing.pallets is None or sizing.handling is None:
        say(f"{sizing.status}: {sizing.reason}", "bold red")
        return
    fleet = f"{counted(sizing.pallets, 'pallet')} and {counted(sizing.handling.servers, 'AGV')}"
    say(f"{fleet}, at a cost of {amount(sizing.cost or 0)}: the cheapest.", "bold")
    rate = rounded(sizing.throughput or 0)
    say(f"Throughput {rate} per period; the bottleneck is station {sizing.bottleneck}.")
    say()
    print_table(
        ["station", "workload", "servers", "utilisation", "pallets there"],
        (
            [name, show(n.workload), n.servers, f"{n.utilisation:.1%}", f"{n.queue_length:.2f}"]
            for name, n in (*enumerate(sizing.stations, 1), ("AGVs", sizing.handling))
        ),
    )
