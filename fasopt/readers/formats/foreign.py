"""Files that fasopt does not read, named for what they are."""

import re

from fasopt.errors import InputError
from fasopt.readers.precedences.dot import is_dot

WAY_IN = "Copy the tasks to a table with the columns task, time and predecessors"
_LANGUAGES = {
    "AMPL or MathProg data": r"^[ \t]*(param|set)\b[^=;\n]{0,200}(:=|:[^=;]{0,300}:=)",
    "a GAMS model": r"^[ \t]*(sets?|parameters?|scalars?)\s+\w+[^/;,]{0,80}/[^/]*/\s*;",
    "MiniZinc or OPL data": r"^[ \t]*\w+[ \t]*=\s*(#?[\[{]|array\dd|[\d.]+[ \t]*;)[^=]*=",
    "PSPLIB project data": r"^PRECEDENCE RELATIONS:\s+jobnr",
}


def refuse_foreign(text: str) -> None:
    if text.lstrip()[:20].lower().startswith(("<?xml", "<html", "<!doctype", "<table")):
        raise InputError("this is a web page or XML. Open it in a spreadsheet and save it as .xlsx")
    if is_dot(text):
        raise InputError(
            "this is a graph in Graphviz's DOT, which holds no task times. "
            "Give a table of the tasks, and this file as --precedences"
        )
    for what, pattern in _LANGUAGES.items():
        if re.search(pattern, text[:20_000], re.MULTILINE | re.IGNORECASE):
            raise InputError(f"this is {what}, which fasopt does not read. {WAY_IN}")
