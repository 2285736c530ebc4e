"""Labels keep clear of data."""

import numpy as np

from louq_app.present.plots.base import fixed_range, new_figure
from louq_app.present.plots.clearing import Clearing
from louq_app.present.theme import Look

ACROSS, LEVEL = np.array([1.0, 0.2, 0.5, 0.8]), np.full(4, 0.1)


def clearing(low=0.0, **options):
    plot = new_figure(Look(), "", "", x_range=fixed_range((0, 1)), y_range=fixed_range((low, 1)), **options)
    return Clearing(plot, Look())


def test_a_label_avoids_the_edge_then_a_mark_then_another_label():
    free = clearing()
    free.avoid_marks(np.array([0.2]), np.array([0.1]), 8)
    half_size = free.half_size("93.5%", 13)
    assert [free.choose(half_size, ACROSS, LEVEL) for _ in range(2)] == [2, 3]


def test_a_label_avoids_a_line_on_a_log_scale():
    free = clearing(0.01, y_axis_type="log")
    free.avoid_line(np.array([0.0, 0.4, np.nan]), np.array([0.01, 1, np.nan]))  # it is at 0.1 halfway along
    assert free.choose(free.half_size("Mean", 12), ACROSS, LEVEL) == 2
