"""Cells that name stations: "3", "WS3", "3; 4", "2-5", "any"."""

import re
import unicodedata

from fasopt.errors import InputError
from fasopt.readers.cells.cell_grid import GridCell, Kind
from fasopt.readers.log import quote
from fasopt.readers.words.ids import canonical, loose, require_id
from fasopt.readers.words.vocabulary import AND, UP_TO, fold, means_nothing, squash
from fasopt.rules.base import station_number

ANY = frozenset(
    [
        "any",
        "all",
        "both",
        "either",
        "free",
        "alle",
        "beide",
        "egal",
        "beliebig",
        "frei",
        "tous",
        "toutes",
        "lesdeux",
        "libre",
        "cualquiera",
        "todas",
        "todos",
        "ambos",
        "ambas",
        "qualquer",
        "livre",
        "hepsi",
        "herhangi",
        "semua",
        "bebas",
        "keduanya",
        "qualsiasi",
        "tutte",
        "entrambi",
        "dowolne",
        "dowolna",
        "wszystkie",
        "obie",
        "任意",
        "全部",
        "不限",
        "两侧",
    ]
)
YES = frozenset(["x", "y", "yes", "true", "ja", "oui", "si", "sim", "evet", "ya", "tak", "是"])
_OR = "or|oder|ou|o|veya|atau|lub"
_ONE = r"(?:[^\W\d]{0,12}[ .#_-]?|#)([0-9]{1,15})(?:\.0*)?(?:号?[工站]位?)?"
_RANGE = re.compile(rf"{_ONE} ?(?:[-–—~…]|\.\.\.?| (?:{UP_TO}) ) ?{_ONE}")
_PARTS = re.compile(rf"[;,|/&+\n、或]| (?:{AND}|{_OR}) |(?<=\d) (?=\d|(?!(?:{UP_TO}) )\w+\d)")


def names_no_station(cell: GridCell) -> bool:
    """Zero is not among the ways to write none: it may be a station, counted from 0."""
    text = cell.text
    return not any(map(str.isdigit, text)) and (means_nothing(text) or squash(text) in ANY)


def read_stations(cell: GridCell) -> list[int]:
    require_id(cell)
    if names_no_station(cell):
        return []
    if cell.kind is Kind.NUMBER and "." in canonical(cell.text):
        raise InputError(f"{cell.text} is not a station. Type a list with semicolons")
    text = fold(unicodedata.normalize("NFKC", cell.text)).strip("[](){} ")
    stations: list[int] = []
    for part in filter(None, map(str.strip, _PARTS.split(text))):
        if re.fullmatch(r"-[0-9]{1,15}", part):
            station_number(part, "a station")
        if one := re.fullmatch(_ONE, part):
            stations.append(station_number(one[1], "a station"))
        elif (ends := _RANGE.fullmatch(part)) and int(ends[1]) <= int(ends[2]):
            first, last = (station_number(end, "a station") for end in ends.groups())
            stations += range(first, last + 1)
        else:
            raise InputError(f'{quote(cell.text)} is not a station, as "3", "3;5" and "3-5" are')
    return stations


def number_stations(labels: list[str]) -> dict[str, int] | None:
    """Numbers for the labels of a whole line, or None if the labels are station numbers already.

    Letters count in their order, as do 10, 20, 30. Names count as they first appear.
    """
    distinct = list(dict.fromkeys(map(loose, labels)))
    found = [re.fullmatch(_ONE, fold(label)) for label in distinct]
    if all(found):
        numbers = {label: int(one[1]) for label, one in zip(distinct, found, strict=True) if one}
        in_tens = len(numbers) > 1 and all(n % 10 == 0 < n for n in numbers.values())
        if len(set(numbers.values())) == len(numbers):
            if not in_tens:
                return None
            distinct.sort(key=numbers.__getitem__)
        elif len({re.sub(r"[\d\W]", "", label)[:1] for label in distinct} - {""}) < 2:
            return None  # one station is spelt in two ways, as in 3 and WS3
    elif any(re.search(r"^[\d\W]+$", label) for label in distinct):
        return None
    elif all(len(label) == 1 for label in distinct):
        distinct.sort()
    rank = {label: number for number, label in enumerate(distinct, 1)}
    return {label: rank[loose(label)] for label in labels}
