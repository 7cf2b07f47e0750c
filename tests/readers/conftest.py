import re

import pytest

import fasopt
from readers import kit


@pytest.fixture
def save(tmp_path):
    """Write text, bytes, rows or a workbook to a file whose name gives nothing away."""

    def run(content, name="tasks.dat"):
        path = tmp_path / name
        content = kit.text(content) if isinstance(content, list) else content
        if hasattr(content, "save"):
            content.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return run


@pytest.fixture
def read(save):
    """Read content, which must give the expected warning or none but of what was left out."""

    def run(content, warns=None, **options):
        problem, warned = kit.read_with_warnings(save(content), **options)
        assert warns in warned if warns else not re.sub(r".*: left out: .*", "", warned)
        return problem

    return run


@pytest.fixture
def same(read):
    """Assert that content is the product of the kit."""

    def run(content, warns=None, **options):
        problem = read(content, warns, **options)
        assert kit.shape(problem) == (kit.TIMES, kit.ARCS)
        return problem

    return run


@pytest.fixture
def refused(save):
    """Assert that content is refused with a message that has the file and all these words."""

    def run(content, *words, **options):
        with pytest.raises(fasopt.InputError) as error:
            fasopt.read(save(content), **options)
        assert [word for word in (".dat", *words) if word not in str(error.value)] == [], (
            error.value
        )

    return run
