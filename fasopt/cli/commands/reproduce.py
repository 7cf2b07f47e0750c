"""``fasopt reproduce``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fasopt.cli.terminal import ExitCode, JsonFlag, print_json, print_table, say, working
from fasopt.errors import InputError, Interrupted

if TYPE_CHECKING:
    from fasopt.reproduction import Reproduction


def reproduce(
    table: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="1, 2, 3, 4, 4-1 or 4-2. Repeats.")
    ] = None,
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The classic graphs, for Tables 1 to 3.")
    ] = None,
    download: Annotated[
        bool, typer.Option("--download", help="Fetch the graphs first, to the cache or to --data.")
    ] = False,
    mirror: Annotated[
        str | None, typer.Option(metavar="URL", help="With --download, fetch from this folder.")
    ] = None,
    solver: Annotated[
        str, typer.Option(metavar="NAME", help="Table 2 always runs fable's heuristic.")
    ] = "fable",
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="For each problem in Tables 1 and 2.")
    ] = 3,
    jobs: Annotated[int, typer.Option(metavar="N", help="Runs at once in Tables 1 and 2.")] = 1,
    campaign: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Store their runs here, and resume.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write .md, .html or .tex.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Print the tables of Lee and Johnson (1988) beside ours."""
    from fasopt import reproduction
    from fasopt.campaigns.reporting.report_files import check_report_path

    if mirror is not None and not download:
        raise InputError("--mirror is for --download")
    if out is not None:
        check_report_path(out)
    try:
        with working("reproducing") as reword:
            if download:
                data = reproduction.download_graphs(data, mirror=mirror, on_step=reword)
            found = reproduction.reproduce(
                tables=[name for names in table or () for name in names.split(",")],
                data=data,
                solver=solver,
                time_limit=time_limit,
                jobs=jobs,
                campaign=campaign,
                on_step=reword,
            )
    except Interrupted as interrupt:
        _show(interrupt.result, as_json)
        raise typer.Exit(ExitCode.INTERRUPTED) from None
    _show(found, as_json)
    if out is not None:
        found.write(out)
    if download and not as_json:
        say(f"The classic graphs are in {data}")
    if out is not None and not as_json:
        say(f"Wrote {out}")
    raise typer.Exit(ExitCode.DISAGREEMENT if found.contradictions else ExitCode.ANSWERED)


def _show(found: "Reproduction", as_json: bool) -> None:
    from fasopt.reproduction.reproduced_table import side_by_side

    if as_json:
        print_json(found.to_dict())
        return
    for contradiction in found.contradictions:
        say(f"Contradiction on {contradiction.instance}: {'; '.join(contradiction.faults)}.", "red")
    for table in found.tables:
        laid_out = side_by_side(table, "\n")
        say(laid_out.caption, "bold")
        headers = [h if "\n" in h else h.replace(" ", "\n") for h in laid_out.headers]
        print_table(headers, laid_out.rows)
        say(table.verdict, "red" if table.matches is False else None)
        say(table.note, "dim")
        say()
    if found.skipped:
        say("Tables 1 to 3 need the classic graphs: add --download, or --data DIR.", "yellow")
