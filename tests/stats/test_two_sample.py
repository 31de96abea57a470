"""The bootstrap and the direct evaluation of the two-sample statistic, and bad arguments."""

import math

import numpy as np
import pytest
from scipy import stats

import inlifesim_nb as il
from inlifesim_nb.stats import bootstrap, correct, lookup


def assert_counts(run, t_alpha, rate, relative_error=0):
    variance = rate / (2 * run.draws) + (relative_error * rate) ** 2
    assert abs(run.false_positive_rate(t_alpha) - rate) < 4 * math.sqrt(variance)


@pytest.mark.parametrize("samples", [3, 4, 10, 50, 400])
def test_gaussian_noise_gives_students_t(samples):
    run = bootstrap(36, 0, 2 * 10**8 // (samples + 10), samples=samples, seed=samples)
    for rate in (0.3, 1e-2, 1e-4):
        assert_counts(run, stats.t.isf(rate, samples - 2), rate)
    for t in (0.5, 6, 100):
        sampled = correct(t, 1e6, 1e-3, samples=samples)  # Gaussian, but not by the shortcut
        assert abs(sampled.t_n - t) < 4 * sampled.t_n_error


@pytest.mark.slow
@pytest.mark.parametrize(
    ("nu", "ratio", "samples", "draws", "deepest"),
    [
        (36, 1, 50, 4 * 10**8, 1e-7),
        (1, math.inf, 50, 10**7, 1e-5),
        (2, 3, 5, 10**7, 1e-5),
        (0.3, math.inf, 3, 10**7, 1e-3),
        (5, 1, 1000, 10**6, 1e-4),
    ],
)
def test_bootstrap_and_direct_evaluation_agree(nu, ratio, samples, draws, deepest):
    run = bootstrap(nu, ratio, draws, samples=samples, seed=3)
    student = stats.t(samples - 2)
    last = np.flatnonzero(student.sf(run.t_n) <= deepest)[0]
    for t_alpha in run.t_alpha[[2, last // 2, last]]:
        direct = correct(t_alpha, nu, ratio, samples=samples)
        error = direct.t_n_error * student.pdf(direct.t_n) / student.sf(direct.t_n)
        assert_counts(run, t_alpha, direct.false_positive_rate, error)


def test_the_direct_error_is_its_scatter():
    runs = [correct(12, 5, 2, seed=seed) for seed in range(40)]
    scatter = np.std([run.t_n for run in runs])
    stated = np.mean([run.t_n_error for run in runs])
    assert abs(scatter / stated - 1) < 3 / math.sqrt(80) and stated <= 0.002
    assert correct(12, 5, 2, seed=7).t_n == runs[7].t_n


def test_direct_edges():
    assert correct(0, 36, 1).t_n == 0 and correct(0, 36, 1).false_positive_rate == 0.5
    assert correct(-5, 36, 1).t_n == -correct(5, 36, 1).t_n
    assert correct(7, math.inf, 1).t_n == correct(7, 36, 0).t_n == 7
    assert 900 < correct(1000, 36, 1).t_n < 1000
    deep = correct(300, 36, 1, samples=2000)
    assert deep.false_positive_rate == 0 and 30 < deep.t_n < 300


def test_a_seed_gives_one_result_on_any_number_of_threads():
    one, three, other = (
        bootstrap(5, 1, 6_000_001, seed=seed, threads=n).to_dict()["t_alpha"]
        for seed, n in ((1, 1), (1, 3), (2, 3))
    )
    assert one == three != other


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: bootstrap(0, 1), "nu"),
        (lambda: bootstrap(36, -1), "ratio"),
        (lambda: bootstrap(36, 1, samples=2), "samples"),
        (lambda: bootstrap(36, 1, 10**14), "draws"),
        (lambda: bootstrap(36, 1, seed=-1), "seed"),
        (lambda: bootstrap(36, 1, threads=0), "threads"),
        (lambda: correct(math.nan, 36, 1), "t_alpha"),
        (lambda: correct(5, 36, math.nan), "ratio"),
        (lambda: lookup(-3), "nu"),
        (lambda: lookup(36, method="guess"), "method"),
        (lambda: lookup(36, draws=10**6), "draws"),
        (lambda: lookup(36, method="bootstrap", draws=100), "draws"),
    ],
)
def test_bad_arguments(call, name):
    with pytest.raises(il.InputError, match=f"^{name}"):
        call()
