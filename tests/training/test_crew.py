import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from p2p.nn.products import CREW
from p2p.training.crew import Crew


def products_on(threads, x, weight, g):
    with threadpool_limits(threads):
        crew = Crew()
    return (
        crew.product(x, weight, None),
        crew.input_gradient(x, g, weight),
        crew.weight_gradient(x, g, np.full_like(weight, np.nan)),
    )


@pytest.mark.parametrize("rows", [0, 1, 37])
@pytest.mark.parametrize("share", [0, 0.03, 1])
def test_sparse_products_are_numpys_on_any_number_of_threads(rows, share):
    rng = np.random.default_rng(0)
    shapes = (rows, 150), (150, 70), (rows, 70)
    x, weight, g = (rng.standard_normal(shape, np.float32) for shape in shapes)
    x *= rng.random(x.shape) < share
    alone, shared = (products_on(threads, x, weight, g) for threads in (1, 3))
    expected = x @ weight, g @ weight.T * (x != 0), x.T @ g
    for one, other, right in zip(alone, shared, expected, strict=True):
        np.testing.assert_array_equal(one, other)
        np.testing.assert_allclose(one, right, atol=1e-4)


def test_a_diverged_input_is_not_taken_for_zero():
    x, ones = np.float32([[0, np.nan, 1]]), np.ones((3, 2), np.float32)
    assert np.isnan(Crew().product(x, ones, None)).all()


def test_an_error_leaves_blas_and_the_prover_as_they_were():
    before = threadpool_info()
    with pytest.raises(ZeroDivisionError), Crew().at_work():
        raise ZeroDivisionError
    assert CREW.get() is None
    assert threadpool_info() == before
