"""The separators of the nested dissection."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from sektor.sektor_plugin.engine.ordering import _cover


@given(st.integers(0, 10**6), st.integers(1, 600), st.integers(0, 8))
def test_a_separator_is_as_small_as_the_largest_matching(seed, size, reach):
    random = np.random.default_rng(seed)
    left = random.integers(0, size, 5 * size)
    right = np.clip(left + random.integers(-reach, reach + 1, len(left)), 0, size - 1)
    joined = np.zeros((size, size))
    joined[left, right] = 1
    cover = _cover(left, right + size)
    assert (np.isin(left, cover) | np.isin(right + size, cover)).all()
    assert len(cover) == joined[linear_sum_assignment(joined, maximize=True)].sum()
