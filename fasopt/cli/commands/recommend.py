"""``fasopt recommend``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fasopt.cli.source import Source
from fasopt.cli.terminal import JsonFlag, print_json, print_table, say

if TYPE_CHECKING:
    from fasopt.campaigns.evidence import HeldOutTest
    from fasopt.campaigns.features import Features
    from fasopt.campaigns.recommending import Recommendation


def recommend(
    *,
    source: Source,
    stations: Annotated[
        int | None,
        typer.Option(metavar="M", help="Alone, asks for the smallest cycle time, as in bench."),
    ] = None,
    question: Annotated[
        str | None, typer.Option(metavar="NAME", help="stations, cycle_time, smoothing or moves.")
    ] = None,
    campaign: Annotated[
        Path | None,
        typer.Option("--from", metavar="DIR", help="Use your own campaign as the evidence."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Rank the backends for an instance, from measurements on instances like it."""
    from fasopt import campaigns

    advice = campaigns.recommend(
        source.read(), stations=stations, question=question, campaign=campaign
    )
    if as_json:
        print_json(advice.to_dict())
        return
    _print_ranking(advice)
    say()
    _print_evidence(advice, own=campaign is not None)


def _print_ranking(advice: "Recommendation") -> None:
    from fasopt.campaigns.descriptions import percent, seconds

    say(f"Use {advice.ranking[0].label}.", "bold")
    if advice.outright:
        say(
            f"It simply wins on {advice.question}: over the {advice.measured:,} measured, the best "
            "choice for each instance would have gained no proof, and under 10% in time."
        )
    if len({choice.solver for choice in advice.models}) > 1:
        order = ", then ".join(choice.label for choice in advice.models)
        say(f"To add constraints of your own: {order}.")
    for caveat in advice.caveats:
        say(caveat, "yellow")
    say()
    print_table(
        ["", "<on instances like this", "proven", "mean s", "mean gap"],
        (
            [place, c.label, f"{c.proven:.0%}", seconds(c.seconds), percent(c.gap)]
            for place, c in enumerate(advice.ranking, 1)
        ),
    )


def _print_evidence(advice: "Recommendation", *, own: bool) -> None:
    from fasopt.wording import counted

    limits = " or ".join("no limit" if s is None else f"{s:g} s" for s in advice.time_limits)
    measured = counted(advice.measured, "instance" if own else "generated instance")
    say(f"The question: {advice.question}.")
    say(f"The evidence: the nearest {len(advice.neighbours)} of {measured}, run at {limits}.")
    print_table(
        ["<", "tasks", "task size", "staging tightness", "order strength"],
        [
            ["yours", *_cells(advice.features)],
            *(["measured", *_cells(features)] for features in advice.neighbours),
        ],
    )
    say()
    how = "each left out in turn" if own else "that it was not fitted to"
    if advice.trial:
        say(f"On {advice.trial.instances:,} instances {how}, {_outcome(advice.trial)}")
    if advice.question_trial and advice.question_trial != advice.trial:
        count = advice.question_trial.instances
        say(f"On the {count:,} for {advice.question}, {_outcome(advice.question_trial)}")
    if advice.models_trial and len(advice.models) < len(advice.ranking):
        say(f"Among milp and cpsat, {_outcome(advice.models_trial)}")
    for machine in advice.machines:
        say(f"Measured on {machine}.", "dim")


def _cells(features: "Features") -> list[str]:
    tightness = f"{features.tightness:.2f}" if features.tightness else "no limit"
    size, order = f"{features.task_size:.2f}", f"{features.order_strength:.2f}"
    return [f"{features.tasks:,}", size, tightness, order]


def _outcome(trial: "HeldOutTest") -> str:
    from fasopt.campaigns.descriptions import seconds

    ours, single = trial.recommended, trial.best_single
    return (
        f"this advice proved {ours.proven:.0%} in a mean of {seconds(ours.seconds)} s; always "
        f"using {trial.best_single_label} proved {single.proven:.0%} in "
        f"{seconds(single.seconds)} s."
    )
