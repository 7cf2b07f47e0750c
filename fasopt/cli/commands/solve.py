"""``fasopt solve``."""

from typing import Annotated

import typer

from fasopt.cli.certificates import CertificateToWrite, Certifying
from fasopt.cli.outputs import Outputs
from fasopt.cli.solving import SolverName, SolverProgress, Solving, Stations
from fasopt.cli.source import Source
from fasopt.cli.terminal import ExitCode, JsonFlag, print_json, say, working
from fasopt.cli.tracing import Tracing
from fasopt.errors import Interrupted


def solve(
    source: Source,
    solving: Solving,
    tracing: Tracing,
    outputs: Outputs,
    solver: SolverName = "auto",
    stations: Stations = None,
    certificate: CertificateToWrite = None,
    statistics: Annotated[
        bool, typer.Option("--statistics", help="Also print the solver's counts.")
    ] = False,
    json: JsonFlag = False,
) -> None:
    """Find the fewest stations, or the smallest cycle time.

    This answers one question, SALBP-1 or with --stations SALBP-2, and the loads may be uneven. For
    a line to build, use balance. To change a running line little, use rebalance.
    """
    from fasopt.cli.results import print_result
    from fasopt.describing.lines import uneven_loads
    from fasopt.solving import questions

    outputs.check(source.inputs)
    certifying = Certifying(certificate)
    certifying.check(source.inputs, outputs)
    problem, options = source.read(), solving.keywords()
    solver = tracing.attach(solver, options)
    try:
        with working("starting") as reword:
            progress = SolverProgress(reword)
            progress.start(solver, problem.features)
            options["progress"] = progress.update
            result = questions.solve(problem, solver=solver, stations=stations, **options)
        code = ExitCode.ANSWERED if result.assignment else ExitCode.NO_ANSWER
    except Interrupted as interrupt:
        result, code = interrupt.result, ExitCode.INTERRUPTED
    code = certifying.make(result, stations, solving, code)
    with outputs.written(result, quietly=json):
        try:
            tracing.draw()
        finally:
            if json:
                print_json(result.to_dict() | tracing.to_dict() | certifying.to_dict())
            else:
                tracing.narrate()
                print_result(result, statistics=statistics)
                if advice := uneven_loads(result):
                    say(advice)
            certifying.report(result, quietly=json)
    raise typer.Exit(code)
