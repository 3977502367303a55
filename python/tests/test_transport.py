"""`emd2`, `emd` and `solve_sample`, beside POT's."""

import runpy
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import numpy as np
import ot
import pytest
from scipy import optimize, sparse, spatial

import earthtone

Problem = tuple[np.ndarray, np.ndarray, np.ndarray]


def problems() -> Iterator[Problem]:
    rng = np.random.default_rng(0)
    for rows, columns in [(1, 1), (1, 9), (3, 7), (32, 32), (33, 20), (90, 130)] * 3:
        a, b = (rng.random(size) * (rng.random(size) < 0.8) + np.eye(size)[0] for size in (rows, columns))
        b *= a.sum() / b.sum()
        yield a, b, rng.random((rows, columns))
        yield a, b, rng.normal(size=(rows, columns)) * 1e6
        yield np.full(rows, 1 / rows), np.full(columns, 1 / columns), rng.integers(0, 3, (rows, columns)).astype(float)


def test_costs_plans_and_dual_values_are_optimal() -> None:
    for a, b, costs in problems():
        # POT's solver needs costs that are not negative.
        truth, scale = ot.emd2(a, b, costs - costs.min()) + costs.min() * a.sum(), 1e-11 * (np.abs(costs).max() + 1)
        plan, log = earthtone.emd(a, b, costs, log=True)
        u, v = log["u"], log["v"]
        found = [earthtone.emd2(a, b, costs), log["cost"], (plan * costs).sum(), a @ u + b @ v]
        np.testing.assert_allclose(found, truth, rtol=0, atol=scale * a.sum())
        np.testing.assert_allclose([*plan.sum(1), *plan.sum(0)], [*a, *b], rtol=0, atol=1e-13)
        assert plan.min() >= 0 and (u[:, None] + v - costs).max() < scale and abs(a @ u - b @ v) < scale * a.sum()


def test_pots_other_calls_mean_the_same() -> None:
    rng = np.random.default_rng(1)
    costs, a, many = rng.random((5, 4)), np.full(5, 0.2), rng.dirichlet(np.ones(4), 3).T
    for arguments, options in [(([], []), {}), ((a, many), {}), ((a, 7 * many[:, 0]), {"check_marginals": False})]:
        np.testing.assert_allclose(*(solve(*arguments, costs, **options) for solve in (earthtone.emd2, ot.emd2)))
    (cost, log), (pots_cost, pots_log) = (
        solve(a, many[:, 1].copy(), costs, numItermax=10**6, return_matrix=True) for solve in (earthtone.emd2, ot.emd2)
    )
    assert cost == pytest.approx(pots_cost) and log.keys() == pots_log.keys()
    for key in "Guv":
        np.testing.assert_allclose(log[key], pots_log[key], atol=1e-12)


def test_a_huge_cost_does_not_blur_the_small_ones() -> None:
    assert earthtone.emd2([1, 1], [1, 1], [[1e-9, 1e300], [3e-9, 2e-9]]) == pytest.approx(3e-9, rel=1e-15)


def test_any_dtype_order_or_stride_gives_the_same() -> None:
    rng = np.random.default_rng(2)
    a, b, costs = np.array([3, 1, 2, 2]), np.array([4, 0, 4]), rng.integers(0, 9, (4, 3))
    unaligned = np.frombuffer(b"\0" + costs.astype(float).tobytes(), float, offset=1).reshape(4, 3)
    forms = [costs.astype(kind) for kind in ("u1", ">i2", "f2", "f4", ">f8", "g", "O")]
    forms += [np.asfortranarray(costs, float), np.repeat(costs, 2, 1).astype(float)[:, ::2], unaligned, costs.tolist()]
    forms += [costs[::-1].astype(float)[::-1], [[Fraction(int(cost)) for cost in row] for row in costs]]
    truth = ot.emd2(a.astype(float), b.astype(float), costs.astype(float))
    for weights in [(a[::-1].copy()[::-1], tuple(b)), (a * 1.0, b * 1.0), (a.repeat(2).astype(float)[::2], b * 1.0)]:
        assert [earthtone.emd2(*weights, form) for form in forms] == [truth] * len(forms)


@pytest.mark.parametrize(
    ("a", "b", "costs", "cause"),
    [
        ([1], [1], [[np.nan]], "NaN"),
        ([1], [1], [[-np.inf]], "inf"),
        ([1, 1], [1, 1], [[1, np.inf], [2, np.inf]], "there is no plan"),
        ([], [], sparse.coo_array((10**9, 10**9)), "1 to 1048576"),
        ([], [], sparse.coo_array((3, 3)), "there is no plan"),
        ([np.nan], [1], [[1]], "NaN"),
        ([2, -1], [1], [[1], [1]], "-1"),
        ([1], [2], [[1]], "same total"),
        ([1], [1], [[1, 2]], "shape"),
        (np.ones(2), np.ones(2), np.ones((1, 4)), "shape"),
        (np.ones(1), np.ones(1), np.full((1, 1), np.nan), "NaN"),
        ([[1]], [1], [[1]], "shape"),
        (1, 1, [[1]], "shape"),
        ([1], [1], [1], "shape"),
        ([], [], np.zeros((0, 3)), "shape"),
        ([1], [1], [[1j]], "dtype"),
        ([1], [1], [["1"]], "dtype"),
        ([1], [1], [[10**400]], "too large"),
        ([1, 1], [2], [[1], [1, 2]], "M: "),
        ([], [], np.zeros((2**20 + 1, 1)), "1048576"),
        ([], [], np.broadcast_to(1.0, (10**6, 10**6)), "at most"),
        ([1e300], [1e300], [[1e300]], "overflows"),
    ],
)
def test_a_bad_problem_is_refused_with_its_cause(a: list[float], b: list[float], costs: np.ndarray, cause: str) -> None:
    for solve in (earthtone.emd, earthtone.emd2):
        with pytest.raises(ValueError, match=cause):
            solve(a, b, costs)


def test_forbidden_pairs_are_never_used_whether_inf_or_left_out() -> None:
    rng = np.random.default_rng(3)
    for size in (2, 30, 150):
        allowed = (rng.random((size, size)) < 0.1) | np.eye(size, dtype=bool)
        # A cost of 0 that is stored is a pair like any other.
        costs = np.where(allowed, rng.integers(-2, 9, (size, size)), np.inf)
        truth = costs[optimize.linear_sum_assignment(costs)].mean()
        stored = sparse.coo_array((costs[allowed], allowed.nonzero()), shape=costs.shape)
        for form in (costs, stored, stored.tocsr()):
            plan, log = earthtone.emd([], [], form, log=True)
            assert sparse.issparse(plan) == sparse.issparse(form)
            assert allowed[plan.nonzero()].all() and (log["u"][:, None] + log["v"] - costs).max() < 1e-12
            found = [earthtone.emd2([], [], form), log["u"].mean() + log["v"].mean()]
            np.testing.assert_allclose(found, truth, atol=1e-12)


def test_the_optimum_is_proved_on_each_family_of_the_benchmark() -> None:
    benchmark = Path(__file__).resolve().parents[2] / "benches/peers/families.py"
    for name, make in runpy.run_path(str(benchmark))["FAMILIES"].items():
        a, b, costs = make()
        plan, log = earthtone.emd(a, b, costs, log=True)
        np.testing.assert_allclose([*plan.sum(1), *plan.sum(0)], [*a, *b], atol=1e-14, err_msg=name)
        slack = (costs - log["u"][:, None] - log["v"]) / costs.max()
        assert plan.min() >= 0 and slack.min() > -1e-12 and slack[plan > 0].max() < 1e-12, name


def test_sparse_costs_need_no_matrix() -> None:
    size = 50_000
    costs = sparse.eye_array(size, k=1) + sparse.eye_array(size, k=1 - size) + 3 * sparse.eye_array(size)
    assert earthtone.emd2(np.ones(size), np.ones((size, 2)), costs) == [size, size]


@pytest.mark.parametrize("metric", ["sqeuclidean", "euclidean", "cityblock"])
def test_points_are_solved_as_their_matrix_is(metric: str) -> None:
    rng = np.random.default_rng(4)
    x, y, a = rng.random((300, 3)), rng.normal(size=(170, 3)), rng.dirichlet(np.ones(300))
    found, costs = earthtone.solve_sample(x, y, a, metric=metric), spatial.distance.cdist(x, y, metric)
    (rows, columns, masses), (u, v) = found.flows, found.potentials
    values = [found.value, masses @ costs[rows, columns], a @ u + v.mean()]
    np.testing.assert_allclose(values, ot.emd2(a, np.full(170, 1 / 170), costs), rtol=1e-11)
    assert (u[:, None] + v - costs).max() < 1e-12
    assert earthtone.solve_sample([0, 1], [3], metric=metric).value == (6.5 if metric == "sqeuclidean" else 2.5)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([], [1]), "x has the shape"),
        (([[1, 2]], [[1, 2, 3]]), "2 dimensions"),
        (([1], [np.nan]), "coordinate NaN"),
        (([1], [1], None, [1, 1]), "b has the shape"),
        (([1], [1], [2]), "same total"),
        (([1], [1], None, None, "cosine"), "no metric"),
    ],
)
def test_bad_points_are_refused_with_the_cause(arguments: tuple[object, ...], cause: str) -> None:
    with pytest.raises(ValueError, match=cause):
        earthtone.solve_sample(*arguments)
