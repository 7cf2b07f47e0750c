"""``fasopt bench``."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from fasopt.cli.campaigns import campaign_progress, print_campaign
from fasopt.cli.solving import Solving
from fasopt.cli.terminal import ExitCode, JsonFlag, print_json, say
from fasopt.errors import InputError, Interrupted

if TYPE_CHECKING:
    from fasopt.campaigns import Campaign, Grid

_Value = TypeVar("_Value")
_Values = list[str] | None


def _crossed(metavar: str, text: str) -> Any:
    panel = "Crossed with each instance (repeat, or list as a,b)"
    return typer.Option(metavar=metavar, help=text, rich_help_panel=panel)


def _generated(metavar: str, text: str) -> Any:
    panel = "Generated instances (every combination)"
    return typer.Option(metavar=metavar, help=text, rich_help_panel=panel)


def _each_run(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Each run")


@dataclass(frozen=True, kw_only=True)
class Crossing:
    solver: Annotated[_Values, _crossed("NAME", "As in solve; by default, as in compare.")] = None
    formulation: Annotated[_Values, _crossed("NAME", "For solvers that have it; or all.")] = None
    staging: Annotated[_Values, _crossed("R", "In place of its own; none for no limit.")] = None
    cycle_time: Annotated[_Values, _crossed("C", "In place of its own.")] = None
    duplicate: Annotated[_Values, _crossed("needed|K", "In place of its own; or none.")] = None
    question: Annotated[_Values, _crossed("NAME", "stations, cycle_time, smoothing, moves.")] = None
    stations: Annotated[_Values, _crossed("M", "Alone, asks for the smallest cycle time.")] = None
    seed: Annotated[_Values, _crossed("N", "The solvers' seeds. By default, 0.")] = None

    def keywords(self) -> dict[str, Any]:
        return {
            "solvers": _split(self.solver, str),
            "formulations": _split(self.formulation, str),
            "stagings": _split(self.staging, _or_none),
            "cycle_times": _split(self.cycle_time, str),
            "duplicates": _split(self.duplicate, _or_none),
            "questions": _split(self.question, str),
            "stations": _split(self.stations, int, "--stations"),
            "seeds": _split(self.seed, int, "--seed"),
        }


@dataclass(frozen=True, kw_only=True)
class Generating:
    tasks: Annotated[_Values, _generated("N", "Numbers of tasks.")] = None
    task_size: Annotated[_Values, _generated("X", "Mean time / cycle. By default, 0.25.")] = None
    tightness: Annotated[_Values, _generated("X", "Of staging: 0 no limit, 1 both bind.")] = None
    density: Annotated[_Values, _generated("X", "Of arcs. By default, it falls with size.")] = None
    instances: Annotated[int | None, _generated("N", "Of each combination. By default, 1.")] = None
    instance_seed: Annotated[int | None, _generated("N", "By default, 0.")] = None

    def grids(self) -> "list[Grid]":
        from fasopt.campaigns import Grid

        settings: dict[str, Any] = {
            "task_size": _split(self.task_size, float, "--task-size") or None,
            "tightness": _split(self.tightness, float, "--tightness") or None,
            "density": _split(self.density, float, "--density") or None,
            "instances": self.instances,
            "seed": self.instance_seed,
        }
        given = {name: value for name, value in settings.items() if value is not None}
        if given and not self.tasks:
            raise InputError("generated instances need --tasks")
        return [Grid(tasks=_split(self.tasks, int, "--tasks"), **given)] if self.tasks else []


@dataclass(frozen=True, kw_only=True)
class EachRun:
    time_limit: Annotated[float, _each_run("SECONDS", "When to stop; inf for never.")] = 10
    threads: Annotated[int, _each_run("N", "Threads that a solver may use.")] = 1
    memory_limit: Annotated[float, _each_run("GB", "A run well over it is killed.")] = 2
    setting: Annotated[_Values, _each_run("KEY=VALUE", "A solver's own switch. Repeats.")] = None

    def keywords(self) -> dict[str, Any]:
        shared: dict[str, Any] = dict(Solving(**vars(self)).keywords())
        return {key: shared[key] for key in ("time_limit", "threads", "memory_limit", "settings")}


def bench(
    *,
    suite: Annotated[
        list[Path] | None,
        typer.Argument(metavar="SUITE", help="Suite files, folders or instance files."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Store the rows here, and resume from them.")
    ] = None,
    jobs: Annotated[
        int, typer.Option(metavar="N", help="Runs at once, at most one to a core.")
    ] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    imports: Annotated[
        list[Path] | None,
        typer.Option("--import", metavar="CSV", help="Add an outside solver's results. Repeats."),
    ] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Repeat the runs that hung, crashed or failed.")
    ] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Make every arc a gap of at least one station.")
    ] = False,
    certify: Annotated[
        bool, typer.Option("--certify", help="Make and check a certificate of each proof.")
    ] = False,
    check_time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="To make a certificate, and again to check it.")
    ] = 60,
    crossing: Crossing,
    each_run: EachRun,
    generating: Generating,
    as_json: JsonFlag = False,
) -> None:
    """Run many instances through several solvers, and cross-validate them.

    For one instance, use compare. For tables and plots of the runs, use report afterwards.
    """
    from fasopt import campaigns

    sources = [*(suite or ()), *generating.grids()]
    if not sources:
        raise InputError("give a suite file, a folder of instances, or --tasks to generate some")
    try:
        with campaign_progress() as progress:
            campaign = campaigns.bench(
                sources,
                **crossing.keywords(),
                **each_run.keywords(),
                strict=strict,
                out=out,
                jobs=jobs,
                scheduler=scheduler,
                imports=imports or (),
                retry_failed=retry_failed,
                certify=certify,
                check_time_limit=check_time_limit,
                progress=progress,
            )
    except Interrupted as interrupt:
        _show(interrupt.result, as_json)
        raise typer.Exit(ExitCode.INTERRUPTED) from None
    _show(campaign, as_json)
    raise typer.Exit(ExitCode.ANSWERED if campaign.agree else ExitCode.DISAGREEMENT)


def _show(campaign: "Campaign", as_json: bool) -> None:
    if as_json:
        print_json(campaign.to_dict())
        return
    print_campaign(campaign)
    if campaign.left:
        how = "The same command resumes." if campaign.folder else "With --out DIR it could resume."
        say(f"Interrupted with {campaign.left:,} left. {how}", "yellow")
    elif campaign.folder:
        say(f"For tables and plots: fasopt report {campaign.folder} --out report.html")


def _or_none(word: str) -> str | None:
    return None if word.lower() == "none" else word


def _split(values: _Values, kind: Callable[[str], _Value], option: str = "") -> list[_Value]:
    words = [word.strip() for value in values or () for word in value.split(",")]
    try:
        return [kind(word) for word in words]
    except ValueError:
        numbers = "whole numbers" if kind is int else "numbers"
        raise InputError(f"{option} takes {numbers}, not {','.join(words)!r}") from None
