"""Examples worked out on paper."""

import math

import numpy as np
import pytest

from optlayout.campaign import statistics
from optlayout.campaign.comparison import compare
from optlayout.campaign.convergence import convergence


def test_mann_whitney():
    # Of the 20 ways to split six ranks, one is this extreme on each side; with U = 1, two are.
    assert statistics.mann_whitney_p([1, 2, 3], [4, 5, 6]) == pytest.approx(2 / 20)
    assert statistics.mann_whitney_p([1, 2, 4], [3, 5, 6]) == pytest.approx(4 / 20)
    # The first sample takes three of the four 1s in 4 of the 20 splits.
    assert statistics.mann_whitney_p([1, 1, 1], [1, 2, 2]) == pytest.approx(8 / 20)
    assert statistics.mann_whitney_p([5] * 20, [5] * 20) == 1
    # U = 0 against a mean of 50; two ties of ten give a variance of 100/12 · (21 − 1980/380).
    z = 49.5 / math.sqrt(100 / 12 * (21 - 1980 / 380))
    assert statistics.mann_whitney_p([1] * 10, [2] * 10) == pytest.approx(math.erfc(z / math.sqrt(2)))


def test_holm():
    assert statistics.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert statistics.holm([0.6, 0.7]) == [1, 1]


def test_vargha_delaney():
    # Of six pairs, the first wins four and ties one.
    assert statistics.vargha_delaney([1, 2, 3], [2, 4]) == pytest.approx(4.5 / 6)
    assert [statistics.effect_name(a) for a in (0.5, 0.56, 0.36, 0.71)] == [
        "negligible",
        "small",
        "medium",
        "large",
    ]


def test_running_times():
    trace = np.array([[1, 0.1, 9.0], [10, 0.2, 5.0], [40, 0.3, 2.0]])
    assert statistics.hitting_evaluations(trace, np.array([9, 6, 5, 1.0])).tolist() == [1, 10, 10, math.inf]
    assert statistics.best_so_far(trace, 1, np.array([0.05, 0.2, 9])).tolist() == [math.inf, 5, 2]
    hits = np.array([[10, math.inf], [30, math.inf], [math.inf, math.inf]])
    assert statistics.expected_running_time(hits, np.array([100, 100, 80])).tolist() == [
        (10 + 30 + 80) / 2,
        math.inf,
    ]
    assert statistics.ecdf(hits, np.array([9, 10, 1000])).tolist() == [0, 1 / 6, 2 / 6]


def rows(**costs):
    common = {"variant": "", "error": None, "evaluations": 10, "seconds": 1.0}
    return [
        {**common, "solver": solver, "objective": cost, "feasible": cost < 1e17}
        for solver, values in costs.items()
        for cost in values
    ]


def test_the_finding_says_what_is_not_significant():
    (comparison,) = compare(rows(c=[20, 21, 22, 23, 24], b=[2, 4, 6, 8, 10], a=[1, 3, 5, 7, 9]))
    assert comparison.finding.startswith(
        "a has the best median, but its difference from b is not significant. It is significantly better than c."
    )
    assert comparison.pairs[1].p_holm == pytest.approx(3 * 2 / 252)
    assert (comparison.standings[0].lower_quartile, comparison.standings[0].median) == (3, 5)


def test_rounding_is_no_difference_and_a_penalty_no_cost():
    assert not compare(rows(a=[7e7] * 20, b=[7e7 + 1e-7] * 20))[0].pairs[0].significant
    (standing,) = compare(rows(a=[1, 2, 3, 2e18]))[0].standings
    assert (standing.median, standing.upper_quartile, standing.infeasible) == (2.5, None, 1)


def test_curves_hold_quartiles_and_hide_infeasible_stretches():
    curves = convergence(
        rows(a=[10, 20, 30]), lambda run: np.array([[1, 0.1, 2e18], [4, 0.5, run["objective"]]])
    )
    by_evaluations = curves.solvers["a"].by_evaluations
    assert np.isnan(by_evaluations[:, :3]).all()
    assert by_evaluations[:, 3].tolist() == [15, 20, 25]
    assert curves.solvers["a"].running_time[0] == 4 + 10 + 10
