"""fasopt generate"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from fasopt.cli.terminal import JsonFlag, print_json, say


def generate(
    tasks: Annotated[int, typer.Option(metavar="N", help="Number of tasks.")] = 100,
    seed: Annotated[
        int, typer.Option(metavar="N", help="The same seed gives the same problem.")
    ] = 0,
    min_time: Annotated[int, typer.Option(metavar="TIME", help="Shortest task time.")] = 1,
    max_time: Annotated[int, typer.Option(metavar="TIME", help="Longest task time.")] = 10,
    density: Annotated[
        str, typer.Option(metavar="SHARE", help="Share of the pairs of tasks that get an arc.")
    ] = "0.1",
    cycle_time: Annotated[str | None, typer.Option(metavar="TIME", help="Stored with it.")] = None,
    staging: Annotated[str | None, typer.Option(metavar="SPACE", help="Stored with it.")] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="An .alb, .csv, .xlsx or .json file; else .alb is printed."
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Make a random problem, as Lee and Johnson did."""
    from fasopt import generator
    from fasopt.exact import plain, show
    from fasopt.writers import check_target, write
    from fasopt.writers.problems import alb_text, document

    if out is not None:
        check_target(out, line=False)
    problem = generator.generate(
        tasks,
        seed=seed,
        min_time=min_time,
        max_time=max_time,
        density=density,
        cycle_time=cycle_time,
        staging=staging,
    )
    if out is None:
        if as_json:
            print_json(document(problem))
        else:
            sys.stdout.write(alb_text(problem))
        return
    write(problem, out)
    arcs, total = len(problem.precedences), problem.total_time
    if as_json:
        print_json({"file": str(out), "tasks": tasks, "total_time": plain(total), "arcs": arcs})
    else:
        say(f"Wrote {out}: {tasks:,} tasks, {arcs:,} arcs, total time {show(total)}")
