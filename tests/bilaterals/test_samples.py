from collections import Counter

import pytest

from bilaterals.loaders.trades import review_of
from bilaterals.samples import sample_files
from bilaterals.tables import TABLES
from market.tables import read_uploads


@pytest.mark.parametrize(("zonal_limits", "rules"), [(False, "2027"), (True, "2014")])
def test_the_sample_repeats_and_has_a_mix_of_outcomes(zonal_limits, rules):
    files = sample_files(1, 1, zonal_limits=zonal_limits)
    assert files == sample_files(1, 1, zonal_limits=zonal_limits)
    review = review_of(read_uploads(files, TABLES))
    assert review.window.positions.rules == rules
    assert (len(review.window.bilaterals), review.method) == (1_000, "in_order")
    assert len(review.approved) > 700
    broken = Counter(breaches[0].rule for breaches in review.rejected.values())
    assert {"III.13.5.1(b)", "III.13.5.1(d)", "III.13.5.1.1.1", "III.13.5.1.1.3(b)"} <= set(broken)
