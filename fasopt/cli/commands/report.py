"""``fasopt report``."""

from pathlib import Path
from typing import Annotated

import typer

from fasopt.cli.campaigns import print_campaign
from fasopt.cli.terminal import ExitCode, JsonFlag, print_json, say, working


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The --out folder of bench.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help=".html or .md, with CSV and LaTeX tables; or .tex."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Compare the solvers of a campaign, in tables and plots.

    This reads the folder that bench wrote. For a page about one line or design, give --report to
    the command that finds it.
    """
    from fasopt import campaigns

    with working("making the report"):
        campaign = campaigns.read_campaign(folder)
        if out is not None:
            campaigns.report(campaign, out)
    if as_json:
        print_json({"report": None if out is None else str(out), **campaign.to_dict()})
    else:
        print_campaign(campaign)
        say(f"Wrote {out}" if out else "For tables and plots, add --out report.html")
    raise typer.Exit(ExitCode.ANSWERED if campaign.agree else ExitCode.DISAGREEMENT)
