from collections import Counter

from bilaterals.loaders.trades import WindowCase, review_of
from bilaterals.samples import sample_files


def test_the_sample_repeats_and_has_a_mix_of_outcomes():
    files = sample_files(1, 1)
    assert files == sample_files(1, 1)
    review = review_of(WindowCase(files).read())
    assert (len(review.window.bilaterals), review.method) == (1_000, "in_order")
    assert len(review.approved) > 700
    rules = Counter(breaches[0].rule for breaches in review.rejected.values())
    assert {"III.13.5.1(b)", "III.13.5.1(d)", "III.13.5.1.1.1", "III.13.5.1.1.3(b)"} <= set(rules)
