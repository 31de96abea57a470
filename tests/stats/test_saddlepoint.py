"""The saddlepoint tail of a sum of equal products, against the exact one."""

import math

from hypothesis import given
from hypothesis import strategies as st

from inlifesim_nb.stats.generalised_chi2 import GeneralisedChi2
from inlifesim_nb.stats.saddlepoint import products_significance, saddlepoint_error


@given(st.floats(3, 100), st.floats(1e-3, 0.999), st.floats(0, 6), st.floats(0, 0.99))
def test_the_quick_tail_keeps_its_stated_error(t, share, digits, linear):
    count, linear = 10**digits, linear * (1 - share)
    law = GeneralisedChi2.of_products(1 - share - linear, math.sqrt(share / count), count, linear)
    quick = products_significance(t, share, count, linear)
    assert abs(quick - law.significance(t)) < saddlepoint_error(count)
