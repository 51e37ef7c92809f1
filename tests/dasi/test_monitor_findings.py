"""The effect of withholding on prices (III.A.4.3), and limits on virtual bids (III.A.11.3)."""

import pytest

from dasi.declaration import DAY_AHEAD
from market.faults import Refusal
from market.progress import no_progress
from market.tables import read_uploads
from tests.dasi.clearing_cases import bid, files_of, unit


def clear(units, load, **more):
    return DAY_AHEAD.run(read_uploads(files_of(units, load, **more), DAY_AHEAD.tables), no_progress)


@pytest.mark.parametrize(
    ("most", "dear", "congested", "limit", "failed"),
    [
        (50, 60, "no", 60, False),  # 200% above $20
        (50, 61, "no", 60, True),
        (0, 61, "no", 60, True),
        (50, 31, "yes", 30, True),  # 50% above it
    ],
)
def test_withholding_is_measured_by_clearing_again(most, dear, congested, limit, failed):
    # With all of A's 100 MW, B is not needed for 80 MW.
    output = clear(
        {"A": unit(most, (50, 20)), "B": unit(100, dear)},
        [80],
        capabilities=[{"asset": "A", "capacity_mw": 100, "congested": congested}],
        unexplained_withholding=[{"asset": "A"}],
    )
    record = output.record()
    [found] = record["withholding_impact"]
    figures = [float(found[name]) for name in ("lmp", "lmp_if_offered", "limit")]
    assert (figures, found["failed"]) == ([dear, 20, limit], failed)
    assert float(record["hours"][0]["lmp"]["HUB"]) == dear
    assert "HUB" in output.files()["withholding_impact.csv"]


@pytest.mark.parametrize(("asset", "words"), [("A", "no row in capabilities"), ("C", "an offer")])
def test_withholding_that_cannot_be_priced_is_refused(asset, words):
    with pytest.raises(Refusal, match=words):
        clear(
            {"A": unit(50, 20), "C": {}},
            [10],
            capabilities=[{"asset": "C", "capacity_mw": 100}],
            unexplained_withholding=[{"asset": asset}],
        )


@pytest.mark.parametrize(
    ("start", "mw", "refused"),
    [
        ("2025-07-01", 0, True),
        ("2025-07-02", 0, False),
        ("2025-01-02", 6.999, True),
        ("2025-01-02", 7, False),
        ("2025-01-01", 0, False),  # its six months ended with June
    ],
)
def test_a_limit_on_virtual_bids_lasts_six_months(start, mw, refused):
    bids = [bid("increment", 3, 1), bid("increment", 4, 2, name="more"), bid("decrement", 5, 30)]
    limits = [{"participant": "L", "location": "HUB", "start": start, "mw": mw}]
    if refused:
        with pytest.raises(Refusal, match="pass this limit"):
            clear({"A": unit(50, 20)}, [10], bids=bids, virtual_limits=limits)
    else:
        [hour] = clear({"A": unit(50, 20)}, [10], bids=bids, virtual_limits=limits).record()[
            "hours"
        ]
        assert float(hour["awards"]["A"]["energy_mw"]) == 10 + 5 - 7
