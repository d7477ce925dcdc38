import numpy as np
import pytest

from core.spatial.depth_layers import DepthLayers, Holes


def holes_with(*logs):
    """A hole for each list of (top, bottom)."""
    xy = np.array([(10.0 * number, number % 3) for number, log in enumerate(logs) for _ in log])
    top, bottom = np.array([interval for log in logs for interval in log], dtype=float).T
    return Holes(xy, top, bottom)


def test_the_last_even_layer_takes_what_is_left():
    assert DepthLayers.even(0, 1, 0.3).edges.tolist() == [0, 0.3, 0.6, 0.9, 1]
    assert len(DepthLayers.even(0, 0.9, 0.3)) == 3


def test_one_deep_hole_does_not_set_the_depth():
    shallow = [(0, 1), (1, 2)]
    assert holes_with(*[shallow] * 9, [*shallow, (19, 20)]).supported_depth == 2
    assert holes_with(*[shallow] * 7, *[[*shallow, (4, 5)]] * 3).supported_depth == 5


def test_points_speak_for_half_the_way_to_the_next():
    holes = holes_with(*[[(0.25, 0.25), (0.75, 0.75), (1.25, 1.25)]] * 5)
    assert (holes.supported_top, holes.supported_depth) == (0, 1.5)


def test_shared_intervals_become_the_layers_and_others_give_round_ones():
    standard = holes_with(*[[(0, 0.05), (0.05, 0.15), (0.15, 0.3), (0.3, 1)]] * 5)
    assert standard.default_layers(0, 1).edges.tolist() == [0, 0.05, 0.15, 0.3, 1]
    horizons = holes_with(*[[(0, 0.2 + shift), (0.2 + shift, 0.5), (0.5, 1)] for shift in np.arange(5) / 50])
    assert horizons.default_layers(0, 1).thickness == pytest.approx([0.25] * 4)


def test_the_ground_of_deep_screens_starts_at_them():
    screens = holes_with(*[[(10 + number, 12 + number)] for number in range(10)])
    assert screens.default_top(screens.supported_depth) == 10


def test_a_layer_shows_the_samples_whose_middle_it_holds_or_that_span_its_own():
    layers = DepthLayers(np.array([0.0, 1, 2, 3]))
    top, bottom = np.transpose([(0.2, 1.1), (0, 3), (1, 1), (3, 3), (3.2, 4)])
    shown = [np.flatnonzero(layers.shows(layer, top, bottom)).tolist() for layer in range(3)]
    assert shown == [[0, 1], [1, 2], [1, 3]]
