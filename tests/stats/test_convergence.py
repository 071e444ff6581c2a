import numpy as np
import pytest

from fertdesk.stats.convergence import bulk_ess, monte_carlo_error, r_hat, tail_ess
from fertdesk.stats.mcmc import Hamiltonian

MEASURES = (r_hat, bulk_ess, tail_ess, monte_carlo_error)


@pytest.mark.parametrize(
    ("memory", "shift", "arviz"),
    [
        (0, 0, [1.000249247658, 1956.156621605, 1867.617206446, 0.01341247495456]),
        (0.8, 0, [1.014110500204, 241.4395930485, 510.3556242337, 0.07577127668840]),
        (-0.5, 0, [1.000196102856, 6602.059991328, 1910.438191248, 0.01085708395417]),
        (0.5, 1.5, [1.154840036819, 18.95139124220, 103.5796476584, 0.2389764134264]),
    ],
)
def test_diagnostics_match_arviz_stats_0_8(memory, shift, arviz):
    draws = np.random.RandomState(7).standard_normal((4, 501))
    for at in range(1, 501):
        draws[:, at] += memory * draws[:, at - 1]
    draws[0] += shift
    assert [measure(np.exp(draws / 2)[None])[0] for measure in MEASURES] == pytest.approx(arviz, rel=1e-9)


def test_stuck_chains_have_no_diagnostics():
    stuck = np.ones((1, 4, 50)) * np.arange(4)[:, None]
    assert np.isnan([measure(stuck) for measure in MEASURES]).all()


def test_the_sampler_learns_a_badly_scaled_correlated_normal():
    covariance = np.array([[100, 0.95, 0], [0.95, 0.01, 0], [0, 0, 4]])
    precision, rng = np.linalg.inv(covariance), np.random.default_rng(1)

    def density(x):
        return -np.vecdot(x @ precision, x) / 2, -x @ precision

    sampler = Hamiltonian(density, rng.normal(size=(4, 3)), np.ones(3), 2, rng)
    sampler.warm_up(250, lambda fraction: None)
    draws = []
    for _ in range(1500):
        assert not sampler.draw().any()
        draws.append(sampler.position)
    whitened = np.concatenate(draws) @ np.linalg.cholesky(precision)
    assert np.cov(whitened.T) == pytest.approx(np.eye(3), abs=0.1)
    assert bulk_ess(np.transpose(draws)).min() > 2000
