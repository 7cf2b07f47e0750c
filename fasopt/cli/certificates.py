"""``--certificate``: writing one in ``solve``, and checking one in ``check``."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fasopt.cli.outputs import Outputs
from fasopt.cli.solving import Solving
from fasopt.cli.terminal import ExitCode, complain, print_json, say, working
from fasopt.errors import FasoptError, InputError, NoCertificateError, VerificationError
from fasopt.files import refuse_read_only

if TYPE_CHECKING:
    from fasopt.certificates import Certificate, CertificateCheck
    from fasopt.problem import Problem
    from fasopt.result import Result

CertificateToWrite = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="Write the line and a proof of its bound, as JSON. This takes a second search.",
        readable=False,
    ),
]
CertificateToCheck = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="Check this line and proof, from solve, instead.", readable=False
    ),
]
_EXIT_CODES = {True: ExitCode.ANSWERED, False: ExitCode.DISAGREEMENT, None: ExitCode.NO_ANSWER}


@dataclass
class Certifying:
    """The certificate of one solve, if one is wanted. Whatever fails, the line is still printed."""

    path: Path | None
    made: "Certificate | None" = field(default=None, init=False)
    missing: str = field(default="the solve was interrupted", init=False)

    def check(self, inputs: Iterable[Path], outputs: Outputs) -> None:
        """Refuse, before any long work, a file that could not or should not be written."""
        if self.path is None:
            return
        refuse_read_only(self.path)
        if os.path.isdir(self.path):  # noqa: PTH112 - unlike Path's, it raises no OSError
            raise InputError("cannot be written: it is a folder", file=self.path)
        others = filter(None, [*inputs, outputs.out, outputs.report])
        if os.path.realpath(self.path) in map(os.path.realpath, others):
            raise InputError("the certificate needs a file of its own", file=self.path)

    def make(
        self, result: "Result", stations: int | None, solving: Solving, code: ExitCode
    ) -> ExitCode:
        """Write it, and return the command's exit code."""
        if self.path is None or code is ExitCode.INTERRUPTED:
            return code
        from fasopt.certificates import certify

        try:
            with working("making the certificate"):
                certificate = certify(
                    result,
                    stations=stations,
                    time_limit=solving.keywords()["time_limit"],
                    threads=solving.threads,
                    seed=solving.seed,
                    memory_limit=solving.memory_limit,
                )
            certificate.write(self.path)
            self.made = certificate
        except NoCertificateError as error:
            self.missing = str(error)
        except KeyboardInterrupt:
            return ExitCode.INTERRUPTED
        except FasoptError as error:
            complain("error", str(error))
            self.missing = "see the error"
            disproved = isinstance(error, VerificationError)
            return ExitCode.DISAGREEMENT if disproved else ExitCode.BAD_INPUT
        return code

    def to_dict(self) -> dict[str, Any]:
        from fasopt.exact import plain

        made = self.made
        about = {
            "file": made and str(self.path),
            "lower_bound": made and plain(made.lower_bound),
            "optimal": bool(made and made.optimal),
            "confirmed": bool(made and made.confirmed),
            "reason": made.reason if made else self.missing,
        }
        return {"certificate": about} if self.path else {}

    def report(self, result: "Result", *, quietly: bool) -> None:
        from fasopt.exact import show

        if self.path is not None and self.made is None:
            complain("warning", f"{self.path} was not written: {self.missing}")
        if self.made is None or quietly:
            return
        made, bound = self.made, f"a lower bound of {show(self.made.lower_bound)}"
        if made.reason:
            bound = f"only {bound}, not {show(result.lower_bound or 0)}: {made.reason}"
        say(f"Wrote {self.path}, which proves {'the line optimal' if made.optimal else bound}.")
        if not made.confirmed:
            say("The checker has not yet been through all of this proof, and may need long for it.")


def check_certified(
    problem: "Problem",
    certificate: Path,
    line: Mapping[str, int] | None,
    solving: Solving,
    outputs: Outputs,
    json: bool,
) -> ExitCode:
    from fasopt.certificates import check_certificate

    with working("checking the certificate"):
        time_limit = solving.keywords()["time_limit"]
        verdict = check_certificate(problem, certificate, line=line, time_limit=time_limit)
    if verdict.result is None:
        for path in filter(None, (outputs.out, outputs.report)):
            complain("warning", f"there is no confirmed line to write to {path}")
        _print_verdict(verdict, json)
    else:
        with outputs.written(verdict.result, quietly=json):
            _print_verdict(verdict, json)
    return _EXIT_CODES[verdict.valid]


def _print_verdict(verdict: "CertificateCheck", json: bool) -> None:
    from fasopt.cli import results
    from fasopt.describing import lines
    from fasopt.exact import show

    if json:
        print_json(verdict.to_dict())
    elif verdict.valid is None:
        say(f"Not checked: {verdict.reason}. The proof may be right or wrong.", style="bold")
    elif (result := verdict.result) is None:
        say(f"Certificate rejected: {verdict.reason}.", style="bold")
    else:
        results.print_line(result)
        say()
        results.print_remarks(result)
        line = f"{lines.size(result)} at cycle time {show(result.cycle_time or 0)}"
        bound = lines.bound(result, verdict.most_stations)
        proven = "optimal" if verdict.optimal else "feasible, not proven optimal"
        say(f"Confirmed {proven}: {line}. {bound}", style="bold")
        say(f"Checked in {verdict.seconds:.3f} s", style="dim")
