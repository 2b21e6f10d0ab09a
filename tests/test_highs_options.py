"""Without an option that its version does not know, HiGHS takes another path. The lowest version
that pyproject.toml allows must know them all."""

from unittest.mock import Mock

import pytest

from exact_mba.solver.search.highs import Highs


def test_highs_knows_every_option_that_the_search_sets(recwarn):
    Highs.for_simplex()
    Highs().search_briefly(Mock(seconds_left=lambda: 1.0), nodes=1)
    assert not recwarn.list
    with pytest.warns(RuntimeWarning, match="rejects no_such_option"):
        Highs(no_such_option=True)
