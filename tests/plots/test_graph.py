from itertools import combinations, pairwise

import pytest

from fasopt.plots import plot_precedence
from fasopt.plots.layering import arrange, essential_arcs
from fasopt.problem import Problem, Task
from fasopt.testing import random_problem
from simulation.builders import first_fit


def closure(arcs, tasks):
    reach = set(arcs)
    for middle in range(tasks):
        into = [a for a, b in reach if b == middle]
        reach |= {(a, d) for a in into for c, d in reach if c == middle}
    return reach


@pytest.mark.parametrize("seed", range(20))
def test_the_arcs_drawn_imply_the_rest_and_none_can_go(seed):
    problem = random_problem(seed, tasks=12)
    position = {task.id: index for index, task in enumerate(problem.ordered_tasks)}
    everything = closure([(position[a], position[b]) for a, b in problem.precedences], 12)
    kept = essential_arcs(problem)
    assert closure(kept, 12) == everything
    assert all(closure(set(kept) - {arc}, 12) != everything for arc in kept)


@pytest.mark.parametrize("seed", range(20))
def test_arcs_step_forward_and_nothing_overlaps(seed):
    arcs = essential_arcs(random_problem(seed, tasks=30))
    layering = arrange(30, arcs, widest=5, bend=0.3)
    assert [(path[0], path[-1]) for path in layering.paths] == arcs
    layer, offset, room = layering.layer, layering.offsets, layering.room
    assert all(layer[b] == layer[a] + 1 for path in layering.paths for a, b in pairwise(path))
    for row in layering.rows:
        assert sum(point < 30 for point in row) <= 5
        for a, b in combinations(row, 2):
            assert abs(offset[a] - offset[b]) >= (room[a] + room[b]) / 2 - 1e-9


def test_tasks_share_a_colour_just_where_they_share_a_station():
    result = first_fit(Problem([Task(n, 5) for n in range(8)], [(0, 7)], cycle_time=10))
    colours = [tuple(rgba) for rgba in plot_precedence(result).collections[-1].get_facecolors()]
    assert colours[::2] == colours[1::2]
    assert len(set(colours)) == 4


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_300_tasks_keep_labels_of_full_size_that_do_not_collide(seed):
    problem = random_problem(seed, tasks=300)
    ids = {task.id for task in problem.tasks}
    labels = [text for text in plot_precedence(problem).texts if text.get_text() in ids]
    assert len(labels) == 300
    assert min(text.get_fontsize() for text in labels) > 7
    places = sorted(text.get_position()[::-1] for text in labels)
    assert all(b[0] - a[0] >= 14 or b[1] - a[1] >= 26 for a, b in pairwise(places))
