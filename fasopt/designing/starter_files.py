"""A design file and a task table to start from."""

from importlib.resources import files
from pathlib import Path

from fasopt.api import public
from fasopt.errors import InputError
from fasopt.files import StrPath

_NAMES = "design.toml", "tasks.csv"


@public
def write_example(folder: StrPath) -> tuple[Path, ...]:
    """Write a commented ``design.toml`` and its ``tasks.csv``, to start from.

    Args:
        folder: Where to put them. It is made if need be, and no file is ever overwritten.

    Returns:
        The paths of the two files.

    Examples:
        >>> [path.name for path in fasopt.write_example("fan")]
        ['design.toml', 'tasks.csv']
    """
    folder = Path(folder)
    paths = tuple(folder / name for name in _NAMES)
    written: list[Path] = []
    try:
        for path in paths:
            if path.exists() or path.is_symlink():
                raise InputError("exists, so nothing was written; choose another folder", file=path)
        folder.mkdir(parents=True, exist_ok=True)
        for path in paths:
            # Renaming a draft into place could replace a file that has appeared since; this cannot.
            with path.open("xb") as stream:
                written.append(path)
                stream.write(files("fasopt.designing").joinpath("starter", path.name).read_bytes())
    except OSError as error:
        for path in written:
            path.unlink(missing_ok=True)
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"cannot hold the example: {cause}", file=folder) from error
    return paths
