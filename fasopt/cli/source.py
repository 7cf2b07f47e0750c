"""The options that say which file to read, and how."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from fasopt.problem import Problem


@dataclass(frozen=True, kw_only=True)
class Source:
    file: Annotated[Path, typer.Argument(help="The tasks.")]
    cycle_time: Annotated[str | None, typer.Option(help="Overrides the file's.")] = None
    staging: Annotated[str | None, typer.Option(help="Staging capacity of a station.")] = None

    def read(self) -> "Problem":
        from fasopt.readers import read

        return read(self.file, cycle_time=self.cycle_time, staging=self.staging)
