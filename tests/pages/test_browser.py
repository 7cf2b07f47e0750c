"""The page as a real browser builds and paints it."""

import os
import shutil
import subprocess

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from fasopt.pages import write_page
from fasopt.plots import style
from fasopt.problem import Problem, Task
from fasopt.wording import rounded
from pages.dom import Page
from simulation.builders import first_fit, mixed_design, outcome_of, with_buffers

NAMES = "chromium", "chromium-browser", "google-chrome", "chrome", "msedge"
BROWSER = next(filter(None, map(shutil.which, NAMES)), None)
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1050,2400"
)

pytestmark = pytest.mark.skipif(not BROWSER, reason="no Chromium, Chrome or Edge is on the PATH")


def open_in_browser(answer, folder):
    """The document after loading, and a picture of its top."""
    address, picture = write_page(answer, folder / "page.html").as_uri(), folder / "page.png"
    command = [BROWSER, *FLAGS.split(), f"--user-data-dir={folder / 'profile'}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")  # Chromium will not start as root with it
    command += ["--dump-dom", f"--screenshot={picture}", address]
    ended = subprocess.run(command, capture_output=True, timeout=180, check=True)
    return Page(ended.stdout.decode()), imread(picture)[..., :3]


def pixels(picture, colour):
    return np.all(np.abs(picture - to_rgb(colour)) < 0.01, axis=-1).sum()


def test_a_design_page_shows_its_charts_and_figures(tmp_path):
    best = with_buffers(mixed_design(label="<script>{}", demand=80))
    page, picture = open_in_browser(outcome_of(best, status="feasible"), tmp_path)
    charts = " | ".join(page.values("svg", "aria-label"))
    for words in "cost of each kind", "stations in", "loads", "graph", "pallets", "busy", "altern":
        assert words in charts
    run = best.buffer_plan.simulation
    for figure in (
        f"{int(best.total_cost):,}",
        *map(rounded, (run.throughput.low, run.queueing_throughput)),
    ):
        assert figure in page.text
    assert "heuristic" in page.text
    assert not page.values("script", "src")
    assert pixels(picture, style.tint(style.ORANGE, 0.52)) > 2000  # station 2 in the yamazumi


def test_a_task_named_script_shows_as_text(tmp_path):
    markup = "</svg></td><img src=x>"
    tasks = [Task("<script>", 4, name="<script>"), Task("b", 5, name=markup)]
    problem = Problem(tasks, [("<script>", "b")], cycle_time=6, name="</title><script>")
    page, _ = open_in_browser(first_fit(problem), tmp_path)
    assert not {"script", "img"} & {tag for tag, _ in page.elements}
    assert "<script> <script> 4" in page.text
    assert markup in page.text
    assert "<script>" in page.chart_texts
