"""``fasopt check``."""

from typing import TYPE_CHECKING

import typer

from fasopt.cli.certificates import CertificateToCheck, check_certified
from fasopt.cli.outputs import Outputs
from fasopt.cli.solving import SolverName, Solving
from fasopt.cli.source import Source
from fasopt.cli.studies import LineFile, print_rows, read_with_period, run
from fasopt.cli.terminal import ExitCode, JsonFlag, print_json, say

if TYPE_CHECKING:
    from fasopt.studies import Check

_MOST_VIOLATIONS = 100


def check(
    source: Source,
    solving: Solving,
    outputs: Outputs,
    line: LineFile = None,
    certificate: CertificateToCheck = None,
    solver: SolverName = "auto",
    json: JsonFlag = False,
) -> None:
    """Judge today's line: its loads, its output, what it breaks, and the best line beside it.

    This changes nothing; rebalance says what to move. With --certificate it checks a proof that
    solve wrote instead. The exit code is 3 if the line or the proof is not valid.
    """
    from fasopt import readers, studies

    outputs.check([*source.inputs, *filter(None, [line, certificate])])
    problem, period = read_with_period(source)
    given = None if line is None else readers.read_line(line, problem)
    if certificate is not None:
        raise typer.Exit(check_certified(problem, certificate, given, solving, outputs, json))
    answer, interrupted = run(studies.check, problem, solver, solving, line=given, period=period)
    with outputs.written(answer, quietly=json):
        if json:
            print_json(answer.to_dict())
        else:
            _print_check(answer)
    code = ExitCode.ANSWERED if answer.valid else ExitCode.DISAGREEMENT
    raise typer.Exit(ExitCode.INTERRUPTED if interrupted else code)


def _print_check(answer: "Check") -> None:
    from fasopt.cli import results
    from fasopt.describing import studies

    results.print_line(answer)
    say()
    (results.print_remarks if answer.valid else results.print_warnings)(answer)
    say(studies.bottleneck(answer))
    say()
    if answer.best or answer.fastest:
        print_rows(studies.check_comparison(answer))
        say()
    if answer.best and not answer.best.line:
        results.print_verdict(answer.best)
    if answer.reason:
        say(f"The search for better lines ended early: {answer.reason}.")
    say(" ".join(studies.check_verdict(answer)), style="bold")
    results.print_items(answer.violations, _MOST_VIOLATIONS)
    if answer.best and answer.best.machines and not answer.valid:
        say("fasopt rebalance takes the same options, and finds the fewest moves that mend it.")
