"""The stored facts of a release: one subject to a paragraph, then its words.

To pin a new release, run ``python -m released.snapshot`` in ``tests`` with that release installed.
"""

import tempfile
import textwrap
from pathlib import Path

FOLDER = Path(__file__).with_name("pinned")


def read(name):
    text = (FOLDER / f"{name}.txt").read_text(encoding="utf-8").replace("\n    ", " ")
    lines = (line.partition(" ::") for line in text.splitlines())
    return {subject: words.split() for subject, _, words in lines}


def write(name, facts):
    wrap = textwrap.TextWrapper(
        100, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False
    )
    lines = (wrap.fill(" ".join([subject, "::", *words])) for subject, words in facts.items())
    (FOLDER / f"{name}.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    from released import behaviour, interface

    exports, things = interface.names()
    write("names", exports)
    write("signatures", interface.describe(things, once=True))
    write("flags", interface.flags())
    write("identities", behaviour.identities())
    with tempfile.TemporaryDirectory() as out:
        keys = [behaviour.json_keys(name, out) for name in behaviour.COMMANDS]
    write("json", {path: found for each in keys for path, found in each.items()})
