"""The fit's own algebra, against dense matrices."""

import numpy as np
from numpy.testing import assert_allclose

from seisgis.evaluate.learning.design import Design


def test_the_sums_and_inverses_are_those_of_the_dense_matrix():
    chance = np.random.default_rng(0)
    design = Design(chance.random((30, 4)), chance.integers(6, size=30), 7)
    dense = np.hstack([design.shares, np.eye(7)[design.district]])
    weight, values = chance.random(30), chance.random(11) + 0.1
    assert_allclose(design.by_building(values), dense @ values)
    assert_allclose(design.by_term(weight), weight @ dense)

    matrix = design.by_pair(weight).plus_diagonal(values)
    inverse = np.linalg.inv(dense.T * weight @ dense + np.diag(values))
    assert_allclose(np.linalg.inv(matrix.whole()), inverse)
    assert_allclose(matrix.diagonal_of_inverse(), inverse.diagonal())
    trace = matrix.trace_of_inverse_times(design.by_pair())
    assert_allclose(trace, np.trace(inverse @ dense.T @ dense))
