"""What a header means, from its words."""

import re
from collections.abc import Iterable
from contextlib import suppress
from difflib import get_close_matches
from enum import IntEnum
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from fasopt.readers.words.rule_headers import rule_role
from fasopt.readers.words.vocabulary import SECONDS_IN, Role, Word, fold, squash

# A known word, a unit of time in seconds, or None for a word that we do not know.
Sense: TypeAlias = Word | Fraction | None

_SENSES: dict[str, Sense] = {
    **{spelling: word for word in Word for spelling in word.value.split()},
    **SECONDS_IN,
}
_ENDINGS = ("s", "es", "e", "n", "en", "i", "u", "si", "su", "ler", "lar", "leri", "lari")
_OFTEN_MISSPELT = ("predecessors", "predecessor", "precedence", "successors", "vorganger")
_TIME_SYMBOLS = ("t", "ti", "tj", "te", "tg", "ct", "pt", "ts")
_LONGEST_HEADER = 120
_UNSPACED = "\u3040-\u9fff\uac00-\ud7af"  # Japanese, Chinese and Korean
_NOT_OF_A_PRODUCT = {Word.OTHER_TIME, Word.TAKT, Word.STATION, Word.TOTAL, Word.MACHINE}
_ALSO_IN_CAPTIONS = (Role.CURRENT, Role.COUNT, Role.ALLOWANCE)
_BARE_TIMES = ("mean", "average", "avg", "days", "tage", "jours", "dias", "giorni", "dni")


class Fit(IntEnum):
    """How surely a header names its role. The lowest wins."""

    EXACT = 0  # "Task ID", "Standard time"
    GOOD = 1  # "Code", "Time"
    FAIR = 2  # "Operation", "Observed time"
    WEAK = 3  # "No.", "Machine time"
    POOR = 4  # "Sequence", "Idle time": a time this poor is never taken unasked


class Meaning(NamedTuple):
    role: Role | None = None
    fit: Fit = Fit.GOOD


def tokens(text: str) -> list[str]:
    """The words and numbers of a header, however they are joined."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text.replace("#", " no ").replace("№", " no "))
    return re.findall(rf"[{_UNSPACED}]+|[^\W\d_{_UNSPACED}]+|\d+", fold(spaced))


@lru_cache(maxsize=4096)
def senses(text: str) -> tuple[Sense, ...]:
    """The sense of each word in turn, without numbers and filler words."""
    if len(text) > _LONGEST_HEADER:
        return (None,)
    words = [token for token in tokens(_mended(text)) if not token.isdigit()]
    found: list[Sense] = []
    while words:
        length = next((n for n in (3, 2) if "".join(words[:n]) in _SENSES), 1)
        found += _word("".join(words[:length]))
        del words[:length]
    return tuple(sense for sense in found if sense is not Word.FILLER)


def _mended(text: str) -> str:
    """Undo an earlier wrong decoding, which turns ä into Ã¤ or a question mark."""
    with suppress(UnicodeError):
        text = text.encode("cp1252").decode()
    return re.sub(r"(?<=\w)[?\ufffd]+(?=\w)", "", text)


def _word(word: str) -> list[Sense]:
    if (sense := _inflected(word)) is not None:
        return [sense]
    if re.match(f"[{_UNSPACED}]", word):
        return _segments(word)
    if close := len(word) > 7 and get_close_matches(word, _OFTEN_MISSPELT, n=1, cutoff=0.85):
        return [_inflected(close[0])]
    if parts := len(word) <= 40 and _compound(word):
        return list(parts)
    return [None, Word.TIME] if word.endswith(("zeit", "dauer")) else [None]


def _segments(text: str) -> list[Sense]:
    """The words of a script without spaces: at each point, the longest that we know."""
    found: list[Sense] = []
    while text:
        length = next((n for n in (4, 3, 2) if text[:n] in _SENSES), 1)
        found.append(_SENSES.get(text[:length]))
        text = text[length:]
    # 分 alone is minutes, but it is also a syllable of many words.
    return [s for s in found if not isinstance(s, Fraction)] if None in found else found


def _inflected(word: str) -> Sense:
    stems = (word.removesuffix(ending) for ending in _ENDINGS)
    return _SENSES.get(word) or next(
        (_SENSES[stem] for stem in stems if len(stem) > 3 and stem in _SENSES), None
    )


@lru_cache(maxsize=4096)
def _compound(word: str) -> tuple[Sense, ...]:
    """Split "taskid" or "vorgangsnummer". Most short words would fit by chance, so few may."""
    for cut in range(len(word), 1, -1):
        head, rest = word[:cut], word[cut:]
        sense = _inflected(head) if cut > 2 or head in ("op", "id", "no", "nr", "in") else None
        if sense is not None and (not rest or _compound(rest)):
            return (sense, *_compound(rest))
    return ()


def unit_of(header: str) -> Fraction | None:
    """The unit of time that a header names, in seconds."""
    said = senses(header)
    units = {sense for sense in said if isinstance(sense, Fraction)}
    if re.search(r"1/100|0[.,]01|:", header.rstrip(":")) or _says_minimum(said):
        return None
    if not units and Word.STANDARD_TIME in said and re.search("sam|smv", fold(header)):
        return SECONDS_IN["min"]
    return units.pop() if len(units) == 1 else None


def clock_of(header: str) -> str | None:
    """What a header says that 1:30 means."""
    if re.search(r"\bhh?:mm?(?!m|:)", header.lower()):
        return "h:mm"
    return "mm:ss" if re.search(r"(?<!:)\b(mm?|min):(ss?|sec)\b", header.lower()) else None


def _says_minimum(said: tuple[Sense, ...]) -> bool:
    return said[:2] == (SECONDS_IN["min"], Word.TIME)


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning:
    """The role that a column with this header would have."""
    said = senses(re.sub(r"(?i)\b(hh?:)?(mm?|min):(ss?|sec)\b|\bhh?:mm?\b", " ", header))
    bare = re.sub(r"[(\[].*", "", header[:_LONGEST_HEADER], flags=re.DOTALL)
    if squash(bare) in _TIME_SYMBOLS:
        return Meaning(Role.TIME, Fit.WEAK)
    return (
        _as_rule(header[:_LONGEST_HEADER], bare, set(said))
        or _as_relation(set(said))
        or _as_amount(said)
        or _as_label(set(senses(bare) or said))
        or _as_implied_time(said, header)
        or Meaning()
    )


def roles_in(headers: Iterable[str]) -> set[Role]:
    """The roles that mark a row as a header. Captions too have words like "Station" and "Qty"."""
    meanings = map(meaning, headers)
    return {role for role, _ in meanings if role and role not in _ALSO_IN_CAPTIONS}


def _as_rule(header: str, bare: str, said: set[Sense]) -> Meaning | None:
    """A note in brackets counts in "Station (fixed)", and is passed over in "Fixed (if any)"."""
    whole, short = (rule_role(tuple(tokens(_mended(t))), _is_about_tasks) for t in (header, bare))
    role, plain = (
        whole if whole[0] and (whole[0] is not Role.RESTRICTION or not short[0]) else short
    )
    if role is not None and (plain or Word.RULE not in said):
        return Meaning(role, Fit.GOOD if plain else Fit.WEAK)
    about_tasks = {Word.TASK, Word.STATION, Word.CODE, Word.NUMBER, Word.TO, Word.ARC, Word.RULE}
    if Word.RULE in said and said <= about_tasks:
        return Meaning(Role.RESTRICTION, Fit.FAIR)
    if said == {Word.ZONE} or said == {Word.ZONE, Word.TASK}:
        return Meaning(Role.PER_STATION)
    return None


def _is_about_tasks(words: str) -> bool:
    return set(senses(words)) <= {Word.TASK, Word.CODE, Word.NUMBER, Word.ARC, Word.RULE}


def _as_relation(said: set[Sense]) -> Meaning | None:
    if Word.BEFORE in said or Word.AFTER in said:
        if said & {Word.COUNT, Word.TOTAL, Word.TIME, Word.STATION, Word.MACHINE, Word.TYPE}:
            return Meaning()
        role = Role.PREDECESSORS if Word.BEFORE in said else Role.SUCCESSORS
        return Meaning(role, Fit.FAIR if Word.NAME in said else Fit.GOOD)
    return None


def _as_amount(said: tuple[Sense, ...]) -> Meaning | None:
    words = {sense for sense in said if not isinstance(sense, Fraction)}
    if Word.VARIANCE in words:
        return Meaning(Role.VARIANCE)
    if Word.ALLOWANCE in words and not words & {Word.STANDARD, Word.STD, Word.STANDARD_TIME}:
        return Meaning(Role.TIME, Fit.WEAK) if Word.TIME in words else Meaning(Role.ALLOWANCE)
    if words & {Word.QUANTITY, Word.COUNT} and words <= {Word.QUANTITY, Word.COUNT, Word.UNIT}:
        return Meaning(Role.COUNT)
    if Word.DEVIATION in words or words == {Word.STD}:
        return Meaning(Role.STD_DEV, Fit.WEAK if None in words else Fit.GOOD)
    if {Word.STD, Word.TIME} <= words and said.index(Word.TIME) < said.index(Word.STD):
        return Meaning(Role.STD_DEV, Fit.FAIR)
    if Word.TAKT in words and words <= {Word.TAKT, Word.TIME}:
        return Meaning(Role.CYCLE_TIME)
    if words == {Word.SPACE, Word.CAPACITY}:
        return Meaning(Role.STAGING)
    if Word.SPACE in words and not words & {Word.TIME, Word.TOTAL, Word.OTHER_TIME}:
        return Meaning(Role.SPACE, Fit.WEAK if None in words else Fit.GOOD)
    if said in ((Word.UNIT,), (Word.TIME, Word.UNIT), (Word.UNIT, Word.TIME)):
        return Meaning(Role.UNIT)
    if words & {Word.TIME, Word.STANDARD_TIME}:
        return Meaning(Role.TIME, Fit.WEAK if _says_minimum(said) else _time_fit(words))
    return None


def _time_fit(words: set[Word | None]) -> Fit:
    extra = words - {Word.TIME, Word.TASK, Word.MEAN, Word.UNIT}
    if extra & {Word.OTHER_TIME, Word.TAKT, Word.STATION}:
        return Fit.POOR
    if not extra:
        return Fit.GOOD
    if extra <= {Word.STANDARD, Word.STD, Word.STANDARD_TIME}:
        return Fit.EXACT
    return Fit.FAIR if extra == {Word.OBSERVED} else Fit.WEAK


def _as_label(words: set[Sense]) -> Meaning | None:
    if Word.MACHINE in words and words <= {Word.MACHINE, Word.TYPE, Word.NAME, Word.MEAN}:
        return Meaning(Role.TYPE, Fit.EXACT if Word.TYPE in words else Fit.GOOD)
    if words in ({Word.TYPE}, {Word.TYPE, Word.STATION}):
        return Meaning(Role.TYPE, Fit.WEAK)
    words = words - {Word.MEAN}
    if Word.NAME in words and words <= {Word.NAME, Word.TASK, None}:
        return Meaning(Role.NAME, Fit.WEAK if None in words else Fit.GOOD)
    if not words or not words <= {Word.TASK, Word.CODE, Word.NUMBER, Word.SEQUENCE}:
        return None
    if Word.SEQUENCE in words:
        return Meaning(Role.ID, Fit.POOR)
    if Word.TASK in words:
        return Meaning(Role.ID, Fit.EXACT if len(words) > 1 else Fit.FAIR)
    return Meaning(Role.ID, Fit.GOOD if Word.CODE in words else Fit.WEAK)


def _as_implied_time(said: tuple[Sense, ...], header: str) -> Meaning | None:
    """Headers such as "Seconds" and "Average" are times, but "Pieces/hour" is a rate."""
    if squash(header) in _BARE_TIMES:
        return Meaning(Role.TIME, Fit.WEAK)
    if re.search(r"(?i)(/|\b(per|pro|par|por)\b|_per_) ?[hms]", header):
        return None
    words = {sense for sense in said if not isinstance(sense, Fraction)}
    if not any(isinstance(sense, Fraction) for sense in said):
        return None
    fit = _time_fit(words)
    return Meaning(Role.TIME, Fit.POOR if None in words else max(fit, Fit.WEAK))


def may_name_product(header: str) -> bool:
    """Whether a header is like "Comfort (s)" or "Time deluxe", and not like "Idle time"."""
    said = set(senses(header))
    return meaning(header).role is Role.TIME and not said & _NOT_OF_A_PRODUCT
