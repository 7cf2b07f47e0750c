"""The options that write an answer to files."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fasopt.cli.terminal import complain, say, working

if TYPE_CHECKING:
    from fasopt.result import Result
    from fasopt.studies import Frontier


@dataclass(frozen=True, kw_only=True)
class Outputs:
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the answer as .csv, .xlsx or .json.")
    ] = None
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write a page about the answer.")
    ] = None

    def check(self, inputs: Iterable[Path]) -> None:
        """Refuse, before any long work, a file that could not or should not be written."""
        if self.out is not None:
            from fasopt.writers import check_target

            check_target(self.out, sources=inputs)
        if self.report is not None:
            from fasopt.pages import check_page_path

            check_page_path(self.report)

    @contextmanager
    def written(self, answer: "Result | Frontier", *, quietly: bool) -> Iterator[None]:
        """Write the files, then run the block that prints the answer, even if writing failed."""
        paths: list[Path] = []
        try:
            paths.extend(self._write(answer))
        finally:
            yield
            for path in () if quietly else paths:
                say(f"Wrote {path}")

    def _write(self, answer: "Result | Frontier") -> Iterator[Path]:
        if self.out is not None:
            from fasopt.writers.output import has_content, write

            if has_content(answer, self.out):
                yield write(answer, self.out)
            else:
                complain("warning", f"there is no line to write to {self.out}")
        if self.report is not None:
            from fasopt.pages import write_page

            with working("drawing the page"):
                page = write_page(answer, self.report)
            yield page
