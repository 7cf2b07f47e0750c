"""From a path to bytes, and from bytes to text."""

import codecs
import re
import warnings
from pathlib import Path

from fasopt.errors import InputError, InputWarning
from fasopt.files import StrPath
from fasopt.readers.log import Log, quote
from fasopt.readers.size_limits import MOST_FILE_BYTES
from fasopt.readers.words.headers import senses

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FORMATS = {
    b"%PDF": "a PDF, not a table. Copy the table into a spreadsheet",
    b"\x1f\x8b": "compressed. Unpack it first",
}
# Windows in the West and in Turkey, DOS, old Macs, and Windows in Central Europe.
_LATIN_PAGES = ("cp1252", "cp1254", "cp850", "mac_roman", "cp1250")
_OTHER_PAGES = (
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "cp932",
    "gb18030",
    "big5",
    "cp949",
)
_USUAL_LETTERS = "äöüßàâçéèêëîïôùûœáíñóúãõğışàìòąćęłńśźż"
_USUAL_SIGNS = "İ°ºªµ±²³×Øø½€£§«»–—‘’“”„…·\xa0"
_NOT_TEXT = "this has zero bytes, so it is not text; nor is it xlsx. If it is text, give --encoding"
_SAMPLE_BYTES = 200_000


def read_text(path: StrPath, encoding: str | None = None) -> str:
    """A text file's content, whatever its encoding and line ends."""
    log = Log(str(path))
    with log.at():
        text = decode(read_bytes(path), encoding, log)
    own_up_to_guess(text, encoding, log)
    for warning in log.warnings:
        warnings.warn(warning, InputWarning, stacklevel=2)
    return text


def read_bytes(path: StrPath) -> bytes:
    try:
        if Path(path).is_dir():
            raise InputError("this is a folder, not a file")
        with Path(path).open("rb") as stream:
            content = stream.read(MOST_FILE_BYTES + 1)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}") from error
    if len(content) > MOST_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MOST_FILE_BYTES // 10**6} MB")
    return content


def decode(content: bytes, encoding: str | None, log: Log) -> str:
    """The text, with "\\n" for every line end and without byte-order and end-of-file marks."""
    for start, what in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(f"this is {what}")
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    name = encoding or marked or _unmarked_unicode(content) or _code_page(content[:_SAMPLE_BYTES])
    log.layout.encoding = name
    try:
        text = content.decode(name)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        cause = f"this is not {name} text. Name its encoding with --encoding"
        raise InputError(cause, place=f"line {line}") from None
    except (LookupError, ValueError):
        raise InputError(f"--encoding {name} is not a text encoding that Python knows") from None
    text = re.sub("\r{1,2}\n|\r", "\n", text)
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(_NOT_TEXT)
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _unmarked_unicode(content: bytes) -> str | None:
    """Digits and separators are ASCII, so where their zero bytes fall gives a wide form away."""
    start = content[:4000]
    zeros = [start[offset::4].count(0) > len(start) / 16 for offset in range(4)]
    match zeros:
        case [False, True, True, True]:
            return "utf-32-le"
        case [True, True, True, False]:
            return "utf-32-be"
        case [False, True, False, True]:
            return "utf-16-le"
        case [True, False, True, False]:
            return "utf-16-be"
    try:
        content.decode()
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _code_page(sample: bytes) -> str:
    """Tables hold too little prose for a detector to tell Latin pages apart, so we try those."""
    if b"\0" in sample.rstrip(b"\0"):
        raise InputError(_NOT_TEXT)
    known = {page: _known_words(sample, page) for page in (*_LATIN_PAGES, *_OTHER_PAGES)}
    pages = [page for page, count in known.items() if count == max(known.values())]
    if len(pages) == 1:
        return pages[0]
    latin = [page for page in pages if page in _LATIN_PAGES] or _LATIN_PAGES
    page = max(latin, key=lambda name: _usual_share(sample, name))
    # In other scripts, whole words are beyond ASCII.
    if _usual_share(sample, page) > 0.9 and not re.search(rb"[\x80-\xff]{4}", sample):
        return page
    from charset_normalizer import from_bytes

    lines = [line for line in sample.splitlines() if not line.isascii()]
    best = from_bytes(b"\n".join(lines[:500]), cp_isolation=pages).best()
    if best is not None and best.encoding == "cp949" and _is_chinese(b"".join(lines[:500])):
        return "gb18030"
    return page if best is None else best.encoding


def _known_words(sample: bytes, page: str) -> int:
    """How many words beyond ASCII, in the first lines, this page makes into words of headers."""
    try:
        text = b"\n".join(sample.splitlines()[:10])[:5000].decode(page)
    except UnicodeDecodeError:
        return 0
    words = {word for word in re.findall(r"[^\0-@\[-`{-\x7f（）]{2,}", text) if not word.isascii()}
    return sum(word.isalpha() and None not in (senses(word) or [None]) for word in words)


def _is_chinese(sample: bytes) -> bool:
    """Chinese read as Korean is full of Han characters, which Korean tables seldom have."""
    korean, chinese = (sample.decode(page, errors="replace") for page in ("cp949", "gb18030"))
    han, hangul = (len(re.findall(run, korean)) for run in ("[\u4e00-\u9fff]", "[가-힣]"))
    return "\ufffd" not in chinese and 5 * han > hangul


def _usual_share(sample: bytes, page: str) -> float:
    text = sample.decode(page, errors="replace")
    rare = re.findall(r"[^\0-\x7f]", text)
    usual = sum(letter.lower() in _USUAL_LETTERS or letter in _USUAL_SIGNS for letter in rare)
    signs_in_words = re.findall(r"[a-z][„”“…‘°ºª±²³×§«»£µ][a-z]|[a-z][À-Þ]", text)
    return (usual - len(signs_in_words)) / max(1, len(rare))


def own_up_to_guess(text: str, encoding: str | None, log: Log) -> None:
    """Warn of a guessed code page, unless every word that depends on it is one that we know."""
    name = log.layout.encoding or ""
    if encoding or name.startswith("utf"):
        return
    words = (word for word in re.split(r"[\0-@\[-`{-\x7f]+", text) if not word.isascii())
    if doubtful := next((word for word in words if None in senses(word)), None):
        log.warn(
            f"the file is not Unicode; it was read as {name}, which gives {quote(doubtful)}. "
            "If that is wrong, give --encoding"
        )
