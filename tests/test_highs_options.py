"""HiGHS passes over an option that its version does not know, and the search then takes another
path. The lowest version that pyproject.toml allows must know them all."""

from unittest.mock import Mock

import highspy

from exact_mba.solver.search.highs import new_highs, run_briefly


def test_highs_knows_every_option_that_the_search_sets(monkeypatch):
    accepted, set_option = {}, highspy.Highs.setOptionValue

    def recorded(highs, name, value):
        accepted[name] = set_option(highs, name, value) == highspy.HighsStatus.kOk

    monkeypatch.setattr(highspy.Highs, "setOptionValue", recorded)
    run_briefly(new_highs(), Mock(seconds_left=lambda: 1.0))
    assert "mip_max_nodes" in accepted
    assert [name for name in accepted if not accepted[name]] == []
