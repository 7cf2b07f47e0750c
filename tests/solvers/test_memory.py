import pytest

from fasopt.backend import Instance, Options, Search
from fasopt_solvers.native.memory_limit import table_bytes


@pytest.mark.parametrize(("limit", "tables"), [(2, 1.65), (0.5, 0.15), (0.2, 0.05)])
def test_the_tables_leave_room_for_python(limit, tables):
    instance = Instance(times=(1,), spaces=(1,), arcs=(), cycle_time=1)
    search = Search(instance, Options(memory_limit=limit))
    assert table_bytes(search) == pytest.approx(tables * 1e9)
