"""Writing a problem or a line, in the format that the file's extension names."""

from fasopt.writers.output import check_target, write

__all__ = ["check_target", "write"]
