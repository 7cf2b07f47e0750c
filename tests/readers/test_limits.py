"""Large input: read in proportion to its size, or refused."""

import io
import sys
import zipfile

import pytest

import fasopt
from fasopt.readers import inspect, size_limits


def chain(count):
    tasks = [fasopt.Task(task, 1 + task % 7) for task in range(1, count + 1)]
    return fasopt.Problem(tasks, [(task, task + 1) for task in range(1, count)])


def calls_to_read(path):
    count = 0

    def tally(*_):
        nonlocal count
        count += 1

    sys.setprofile(tally)
    try:
        fasopt.read(path)
    finally:
        sys.setprofile(None)
    return count


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".alb", ".json"])
def test_work_grows_in_proportion(tmp_path, suffix):
    small, large = (fasopt.write(chain(n), tmp_path / f"{n}{suffix}") for n in (200, 2000))
    fasopt.read(small)  # imports are not part of it
    assert calls_to_read(large) < 11 * calls_to_read(small)


def test_the_longest_chain(save, refused):
    lines = [f"{task},1,{task - 1}\n" for task in range(10_000, 0, -1)]
    content = "task,time,predecessors\n" + "".join(lines)
    assert inspect(save(content)).order_strength == 1
    refused(content.replace("\n1,1,0", "\n1,1,10000"), "cycle", "...")
    refused(f"{content}10001,1,\n", "10,001 tasks", "10,000")


def test_too_much(refused):
    refused("task,time\n" + "1,1\n" * 60_000, "50,000 rows")
    refused("task,time\n" + "1," * 20_000, "16,384")
    refused("<task times>\n" + "1 1\n" * 60_000, "line 50001", "10,000")
    refused("999999999\n1\n2\n1,2\n", "10,000")
    refused(b" " * (size_limits.MOST_FILE_BYTES + 1), "50 MB")


def test_a_workbook_that_unpacks_to_too_much(refused):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("xl/sharedStrings.xml", "")
        archive.infolist()[0].file_size = size_limits.MOST_UNPACKED_BYTES + 1
    refused(content.getvalue(), "unpacks to", "100 MB")
