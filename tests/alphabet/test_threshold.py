import numpy as np

from docenc.alphabet.threshold import choose, curve


def distances(*places):
    return np.abs(np.subtract.outer(places, places))


def test_the_threshold_is_the_last_before_the_first_leap():
    chosen = choose(curve(distances(0, 0.035, 0.19, 0.225, 0.9)), noise=0.08)
    assert (chosen.value, chosen.method) == (0.15, "leap")
    assert {(0.15, 3, 0.035), (0.16, 2, 0.225)} <= set(chosen.curve)


def test_steps_within_the_noise_are_no_leap():
    chosen = choose(curve(distances(0, 0.045, 0.09, 0.135, 0.9)), noise=0.1)
    assert (chosen.value, chosen.method) == (0.09, "cautious")


def test_a_late_leap_is_not_trusted():
    assert choose(curve(distances(0, 0.3, 0.6)), noise=0.1).method == "cautious"


def test_no_shapes_give_a_cautious_threshold():
    assert choose(curve(np.zeros((0, 0))), noise=0.1).method == "cautious"
