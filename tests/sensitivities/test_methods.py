"""Influence and thresholds on functions whose answers are known, and the opening sentence."""

from dataclasses import replace

import numpy as np
import pytest

import stackelberg
from stackelberg.scenario.ranges import Range, draw_values
from stackelberg.sensitivities.influence import influence
from stackelberg.sensitivities.thresholds import EXACT, SIMULATED, Side, nearest_change
from stackelberg.sensitivities.trials import Effect, Trial


def test_influence_finds_the_indices_of_ishigamis_function():
    drawn = draw_values([Range(name, 0, -np.pi, np.pi, False) for name in "xz"], 512, seed=0)
    x, z = np.array([list(values.values()) for values in drawn]).T
    result = np.sin(x) * (1 + 0.1 * z**4)  # without its term in y
    alone = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2
    together = 0.01 * np.pi**8 * 8 / 225
    found = [influence(each, result[:, None])[0] for each in (x, z)]
    assert found == pytest.approx([alone / (alone + together), 0], abs=0.02)


def test_influence_leaves_out_what_noise_could_explain():
    values = np.linspace(0, 1, 32)
    results = np.column_stack([values, 100 * values, np.ones(32)])
    assert influence(values, results, 0.1) == pytest.approx([0, 1, 0], abs=1e-3)


def test_whole_numbers_are_drawn_equally_often():
    drawn = draw_values([Range("count", 3, 2, 5, True)], 64, seed=1)
    assert np.bincount([values["count"] for values in drawn]).tolist() == [0, 0, 16, 16, 16, 16]


def nearest(change, policy, span, fineness=EXACT, noise=0.0, upward=True):
    def trial_at(value):
        close = abs(change(value)) < noise
        effect = Effect(change(value), noise, change(value) > 0, close, close)
        return Trial((effect,), (), False, True, policy(value))

    return nearest_change(trial_at, trial_at(span.value), Side(span, upward), fineness)


@pytest.mark.parametrize("fineness", [EXACT, SIMULATED])
def test_a_verdict_that_a_jump_soon_undoes_is_found(fineness):
    """The change falls through zero at 0.1, and jumps back at 0.2 with a new policy."""
    span, policy = Range("x", 0, -1, 1, False), lambda x: x > 0.2
    found = nearest(lambda x: 0.1 - x + 5 * policy(x), policy, span, fineness)
    assert found == (pytest.approx(0.1, abs=2.0**-fineness.at_the_change), False)
    assert nearest(lambda x: 0.1 - x, policy, span, fineness, upward=False) is None


def test_a_change_within_the_noise_is_marked():
    span = Range("x", 0, -1, 1, False)
    assert nearest(lambda x: 0.5 - x, bool, span, noise=0.6)[1]
    assert not nearest(lambda x: 0.5 - x, bool, span, noise=0.3)[1]


def test_thresholds_of_whole_numbers_and_of_values_outside_their_range():
    assert nearest(lambda n: 36.5 - n, bool, Range("n", 3, 1, 1000, True)) == (37, False)
    assert nearest(lambda x: 1.5 - x, bool, Range("x", 1, 2, 3, False)) == (2, False)


@pytest.mark.parametrize(
    ("undecided", "opening"),
    [
        (0.25, "Sharing hurts nobody in 75% of plausible cases, and the rest are too close"),
        (1.0, "Whom sharing hurts is too close to call in 100% of plausible cases"),
    ],
)
def test_the_opening_names_nobody_who_is_hurt_only_within_the_noise(known, undecided, opening):
    parties = [replace(p, hurt_share=0.2, hurt_share_range=(0, undecided)) for p in known.parties]
    assert repr(replace(known, parties=parties, undecided_share=undecided)).startswith(opening)


def test_a_few_draws_do_not_claim_that_the_safest_split_does_no_better():
    found = stackelberg.sensitivity(stackelberg.example(), draws=16, check=False, jobs=1)
    tied = replace(found, safest_hold=found.payments_hold)
    few, many = (" ".join(str(replace(tied, draws=n)).split()) for n in (16, 128))
    assert "may do better" in few and "no better" not in few
    assert "no better" in many
