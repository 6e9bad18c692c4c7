import numpy as np
import pytest
from matplotlib.colors import same_color

from analysis.erp.concordance.study import peak_agreement
from analysis.erp.peaks.picks import Picks
from analysis.figures.peaks_agreement import bland_altman, pair_boxes
from analysis.figures.peaks_trials import averages_by_level, trial_images
from analysis.figures.style import VERMILION, render
from analysis.simulate.erp import simulate_trials

AWKWARD = "$\\frac$ <b>"


@pytest.fixture(scope="module")
def result():
    """Two close methods, and a third that reads 10 µV high with ten times their error."""
    rng = np.random.default_rng(0)
    return peak_agreement(
        {
            name: {
                f"S{subject}": {"P2": Picks(np.full(40, 0.25), rng.normal(mean_uv, error_uv, 40))}
                for subject in range(10)
            }
            for name, mean_uv, error_uv in (("a", 30, 0.5), ("b", 30, 0.5), (AWKWARD, 40, 5))
        }
    )


def test_box_plots_mark_the_pairs_that_differ_and_name_what_is_undefined(result):
    figure = pair_boxes(result, "P2", ["amplitude_limit", "kappa"], columns=2)
    limits, kappa = figure.axes
    marks = {
        line.get_marker(): list(line.get_ydata())
        for line in limits.lines
        if same_color(line.get_color(), VERMILION)
    }
    assert (marks["o"], sorted(marks["_"])) == ([0], [1, 2])
    assert [text.get_text() for text in kappa.texts] == ["undefined"] * 3 + ["not tested"]
    assert b"<b>" not in render(figure, "svg").replace(b"&lt;b&gt;", b"")


def test_bland_altman_lines_lie_at_the_planted_bias_and_limits(result):
    amplitude = bland_altman(result, "P2", [("a", AWKWARD)]).axes[0]
    lines = [
        line.get_ydata()[0] for line in amplitude.lines if same_color(line.get_color(), VERMILION)
    ]
    assert lines == pytest.approx([-10, -10 - 9.85, -10 + 9.85], abs=1)


def test_each_pick_is_drawn_on_its_trials_row_and_negative_is_up():
    simulated = simulate_trials(6)
    figure = trial_images(simulated.trials_uv, simulated.times_s, {AWKWARD: simulated.planted})
    image, waves = figure.axes[:2]
    expected = np.column_stack([1000 * simulated.planted["N1"].latency_s, np.arange(1, 7)])
    np.testing.assert_allclose(image.lines[0].get_xydata(), expected)
    assert waves.yaxis_inverted()


def test_the_grand_average_leaves_out_a_subject_without_trials_at_that_intensity():
    subjects_uv = np.array([[1.0, 2], [np.nan, np.nan], [3, 6]])
    (axes,) = averages_by_level({"low": subjects_uv}, np.array([0, 0.1])).axes
    assert axes.lines[-1].get_ydata().tolist() == [2, 4]


def test_a_percentage_of_agreement_is_drawn_on_its_whole_scale():
    def missing(count):
        values = np.where(np.arange(40) < count, np.nan, 1)
        return {"S1": {"P2": Picks(0.25 * values, values)}}

    close = peak_agreement({"a": missing(0), "b": missing(1), "c": missing(3)})
    (axes,) = pair_boxes(close, "P2", ["overall"], columns=1).axes
    low, high = axes.get_xlim()
    assert -10 < low <= 0 and 100 <= high < 110


def test_a_single_trial_is_numbered_with_a_whole_number():
    simulated = simulate_trials(1)
    image = trial_images(simulated.trials_uv, simulated.times_s, {"a": simulated.planted}).axes[0]
    assert [tick for tick in image.get_yticks() if 0.5 <= tick <= 1.5] == [1]
