"""The arcs of a graph in Graphviz's DOT. Whatever says how to draw it is passed over."""

import re
from collections.abc import Iterator
from itertools import product

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import CellGrid, GridRow, text_cell
from fasopt.readers.log import quote
from fasopt.readers.size_limits import MOST_ARCS

_COMMENT = r"//[^\n]*+|/\*.*?\*/|(?<![^\n])#[^\n]*+"
_START = re.compile(
    rf'(?:\s|{_COMMENT})*+(?:strict\s+)?(di)?graph\b\s*(?:"[^"]*"|\w+)?\s*\{{', re.I | re.S
)
_QUOTED = r'"(?:[^"\\]|\\.)*+"'
_TOKEN = re.compile(
    rf"(?P<skipped>\s+|{_COMMENT}|:\s*\w+)"
    rf'|(?P<attributes>\[(?:{_QUOTED}|[^\]"])*+\])'
    rf"|(?P<setting>\w+\s*=\s*(?:{_QUOTED}|[\w.#-]+|<[^\n]*>))"
    r"|(?P<subgraph>(?i:subgraph)\b\s*(?:\"[^\"]*\"|\w+)?)"
    rf"|(?P<node>{_QUOTED}|[\w.]+)|->|.",
    re.S,
)
_LABEL = re.compile(rf"\blabel\s*=\s*({_QUOTED}|[\w.]+)")


def is_dot(text: str) -> bool:
    return bool(_START.match(text[:20_000]))


def dot_grid(text: str) -> CellGrid:
    """The arcs as a table of "from" and "to". A cell's ``shown`` is its node's label."""
    start = _START.match(text)
    if start is None or not start[1]:
        raise InputError("this graph is undirected, so it does not say which task comes first")
    labels: dict[str, str] = {}
    arcs = []
    for arc in _arcs(text, start.end(), labels):
        arcs.append(arc)
        if len(arcs) > MOST_ARCS:
            raise InputError(f"there are more than {MOST_ARCS:,} precedences, which is the limit")
    rows = [
        GridRow(line, [text_cell(node)._replace(shown=labels.get(node, "")) for node in ends])
        for line, *ends in arcs
    ]
    return CellGrid(rows=[GridRow(0, [text_cell("from"), text_cell("to")]), *rows], separator=" ")


def _arcs(text: str, start: int, labels: dict[str, str]) -> Iterator[tuple[int, str, str]]:
    """Either end of an arrow may be a group in braces, which stands for all the nodes in it."""
    line = text.count("\n", 0, start) + 1
    groups: list[tuple[list[str], list[str] | None]] = [([], None)]  # each with the tails into it
    last: list[str] = []
    tails: list[str] | None = None  # while an arrow waits for its head
    alone = False  # the last thing was a node that no arrow leads to
    for token in _TOKEN.finditer(text, start):
        word, kind, place = token[0], token.lastgroup, f"line {line}"
        heads = None
        if kind == "node" and word.lower() not in ("node", "edge", "graph"):
            heads, alone = [_unquoted(word)], tails is None
        elif word == "{":
            groups.append(([], tails))
            tails = None
        elif word == "}" and groups and tails is None:
            (heads, tails), alone = groups.pop(), False
        elif word == "->" and last and tails is None:
            tails = last
        elif kind == "attributes" and alone and (label := _LABEL.search(word)):
            labels[last[0]] = _unquoted(label[1])
        elif kind not in ("skipped", "subgraph"):
            if tails is not None or not (kind or word in ";,"):
                raise InputError(f"{quote(word)} is out of place in DOT", place=place)
            last, alone = [], False
        if heads is not None:
            yield from ((line, *arc) for arc in product(tails or (), heads))
            last, tails = heads, None
            if not groups:
                if _START.search(text, token.end()):
                    raise InputError("there is a second graph after this one", place=place)
                return
            groups[-1][0].extend(heads)
        line += word.count("\n")
    raise InputError("the graph has no closing brace, so the file may have been cut short")


def _unquoted(word: str) -> str:
    return word[1:-1].replace('\\"', '"') if word.startswith('"') else word
