"""Signatures and rectangles, beside POT and brute force."""

import itertools
import pickle

import numpy as np
import ot
import pytest
from scipy.spatial.distance import cdist

import earthtone
from earthtone import Signature, SignatureIndex


def clouds(count: int, most: int) -> list[Signature]:
    rng = np.random.default_rng(most)
    sizes = rng.integers(1, most + 1, count)
    weights = (rng.random(size) * rng.choice([0, 1e-12, 1, 1, 1], size) + np.eye(size)[-1] for size in sizes)
    return [Signature(rng.integers(0, 6, (len(own), 3)) + rng.random(3), own) for own in weights]


@pytest.mark.parametrize("most", [3, 32, 90])
def test_distances_flows_and_thresholds_agree_with_pot(most: int) -> None:
    for a, b in itertools.pairwise(clouds(40, most)):
        costs = cdist(a.points, b.points)
        distance, plan = earthtone.distance(a, b), earthtone.flow(a, b)
        np.testing.assert_allclose([distance, (plan * costs).sum()], ot.emd2(a.weights, b.weights, costs), rtol=1e-5)
        np.testing.assert_allclose([*plan.sum(1), *plan.sum(0)], [*a.weights, *b.weights], atol=2e-7)
        assert earthtone.within(a, b, distance) and not earthtone.within(a, b, np.nextafter(distance, 0))


@pytest.mark.parametrize("most", [20, 50])
def test_neighbours_are_those_of_the_whole_matrix(most: int) -> None:
    signatures = clouds(60, most)
    signatures += signatures[:5]
    matrix, index = earthtone.pairwise(signatures), pickle.loads(pickle.dumps(SignatureIndex(signatures)))
    assert matrix[3].tolist() == [earthtone.distance(signatures[3], other) for other in signatures]
    assert (matrix[:7] == earthtone.pairwise(signatures[:7], iter(signatures))).all()
    for query, row in zip(signatures, matrix, strict=True):
        order = np.argsort(row, kind="stable")
        numbers, distances = index.nearest(query, 7)
        assert (numbers.tolist(), distances.tolist()) == (order[:7].tolist(), row[order[:7]].tolist())
        assert index.within(query, distances[-1])[0].tolist() == order[row[order] <= distances[-1]].tolist()
    assert [len(index.nearest(query, k)[0]) for k in (0, 10**30)] == [0, len(index)]
    assert len(SignatureIndex([]).nearest(query)[0]) == 0 and earthtone.pairwise([], signatures).shape == (0, 65)


def test_a_signature_keeps_its_own_copy_and_pickles() -> None:
    points = np.array([[0.0], [1.0]])
    signature = Signature(points, vector=[3, 0])
    points += 5
    again = pickle.loads(pickle.dumps(signature))
    assert earthtone.distance(again, Signature([0, 1], vector=[0, 4])) == 5
    assert b"_signatures" not in pickle.dumps(signature) and not again.points.flags.writeable


def test_bad_signatures_are_refused_with_their_cause() -> None:
    line, plane = Signature([0]), Signature([[0, 0]])
    for attempt, cause in [
        (lambda: Signature([]), "shape"),
        (lambda: Signature(np.zeros((2, 2, 2))), "shape"),
        (lambda: Signature([[np.nan]]), "NaN"),
        (lambda: Signature([0, 1], [1, -1]), "negative"),
        (lambda: Signature([0, 1], [0, 0]), "zero"),
        (lambda: Signature([0, 1], [1]), "2 points but 1 weights"),
        (lambda: Signature(np.zeros(2**20 + 1)), "1048576"),
        (lambda: earthtone.distance(line, plane), "dimensions"),
        (lambda: earthtone.within(line, line, np.nan), "not a distance"),
        (lambda: earthtone.pairwise([line, plane]), "signatures 0 and 1"),
        (lambda: SignatureIndex([line, plane]), "number 1"),
        (lambda: SignatureIndex([line]).nearest(plane), "dimensions"),
        (lambda: SignatureIndex([line]).nearest(line, -1), "k is -1"),
        (lambda: SignatureIndex([line]).within(line, -1), "not a distance"),
        (lambda: earthtone.best_rectangle([[np.inf, 1]]), "finite"),
        (lambda: earthtone.best_rectangle(np.broadcast_to(0, (5000, 5000))), "at most"),
    ]:
        with pytest.raises(ValueError, match=cause):
            attempt()
    with pytest.raises(TypeError, match="no Signature"):
        earthtone.distance(line, [0])


def test_the_rectangle_is_the_best_of_all() -> None:
    rng = np.random.default_rng(3)
    for shape in [(1, 9), (5, 4), (3, 7)] * 5:
        values = rng.normal(size=shape)
        spans = (itertools.combinations(range(side + 1), 2) for side in shape)
        parts = [values[top:bottom, left:right] for (top, bottom), (left, right) in itertools.product(*spans)]
        variances = [
            values.size * (part - values.mean()).sum() ** 2 / (part.size * (values.size - part.size))
            for part in parts
            if part.size < values.size
        ]
        found = earthtone.best_rectangle(np.asfortranarray(values.squeeze()))
        assert (found.variance, found.inside) == pytest.approx((max(variances), values[found.slices].mean()))
    assert earthtone.best_rectangle(np.ones((3, 3))) is None
