"""The effect of withholding on prices (III.A.4.3), and limits on virtual bids (III.A.11.3)."""

from csv import DictReader

import pytest

from dasi.declaration import DAY_AHEAD
from market.faults import Refusal
from market.progress import no_progress
from market.tables import read_uploads
from tests.dasi import live
from tests.dasi.clearing_cases import bid, files_of, offer, triangle, unit
from tests.dasi.mitigation_cases import at
from tests.dasi.test_real_time_mitigation import dispatched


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


@pytest.mark.django_db
def test_the_server_refuses_bids_past_a_limit():
    m = live.market()
    live.load(m, virtual_limits="participant,location,start,mw\nBeta,ZONE,2018-12-01,5")

    def send(user, name, mw):
        rows = live.hourly("bid,location,kind,mw,price", f"{name},ZONE,decrement,{mw},20")
        return live.submit(m, user, energy_bids=rows)

    send(m.beta, "First", 5)
    send(m.gamma, "First", 6)
    with pytest.raises(Refusal, match=r"holds Beta to 5.* MW at ZONE"):
        send(m.beta, "Second", 1)
    assert live.cleared(m)


@pytest.mark.parametrize(("dear", "failed"), [(4, False), (4.5, True)])
def test_withholding_that_raises_a_reserve_price(dear, failed):
    # With all its 100 MW, A has room for the reserve at $1. A price may rise by 1.5 × (4 − 2).
    output = clear(
        {"A": unit(50, 20), "B": unit(100, 90, eco_min_mw=1, must_run="yes")},
        [51],
        needs=[0, 10, 10, 10, 10],
        offers=[offer("A", 50, 1), offer("B", 50, dear)],
        strikes=[{"hour_start": 0, "strike": 30, "expected_close_out": 2}],
        capabilities=[{"asset": "A", "capacity_mw": 100}],
        unexplained_withholding=[{"asset": "A"}],
    )
    [found] = [e for e in output.record()["withholding_impact"] if e["location"] == "tmsr"]
    figures = [float(found[name]) for name in ("lmp", "lmp_if_offered", "limit")]
    assert (figures, found["failed"]) == ([dear, 1, 4], failed)


@pytest.mark.parametrize(("reactance", "near"), [(6, True), (5.9, False)])
def test_a_location_is_near_if_three_quarters_of_its_energy_takes_the_path(reactance, near):
    # From S to HUB, the way through N has a reactance of 2, so it takes 6 ÷ (6 + 2).
    network = triangle(500)
    for line in network["lines"]:
        ends = line["from_location"], line["to_location"]
        line["reactance"] = reactance if ends == ("S", "HUB") else 1
    path = {"source": "N", "sink": "HUB", "constraint": network["lines"][0]["line"]}
    output = clear({"A": unit(50, 20)}, [10], **network, constrained_paths=[path])
    rows = output.files()["near_locations.csv"].split()[1:]
    assert rows == (["N,HUB,S,source"] if near else [])
    with pytest.raises(Refusal, match="no such line"):
        clear({"A": unit(50, 20)}, [10], **network, constrained_paths=[path | {"constraint": "x"}])


@pytest.mark.parametrize(("dear", "failed"), [(60, False), (61, True)])
def test_withholding_in_real_time_is_measured_by_dispatching_again(dear, failed):
    # With 160 MW, A alone meets the 150 MW at $20.
    withheld = f"asset,hour_start,able_mw;A,{at(12)},160"
    ran = dispatched(offer=dear, reference_levels="", withheld_output=withheld)
    [found] = ran.output.record()["withholding_impact"]
    figures = [float(found[name]) for name in ("lmp", "lmp_if_offered", "limit")]
    assert (figures, found["failed"], ran.lmps()) == ([dear, 20, 60], failed, [dear])


@pytest.mark.parametrize(("cost", "price"), [(35, 35), (90, 50)])
def test_an_offer_is_lowered_to_its_stipulated_cost(cost, price):
    units = {"A": unit(100, 50, no_load_fee=300), "B": unit(10, 45)}
    output = clear(units, [80], stipulated_costs=[{"asset": "A", "price": cost, "no_load_fee": 70}])
    assert float(output.record()["hours"][0]["lmp"]["HUB"]) == price
    # NCPC reads these.
    blocks, terms = (
        {row["asset"]: row for row in DictReader(output.files()[f"{name}.csv"].splitlines())}
        for name in ("energy_offers", "unit_offers")
    )
    assert [float(blocks[name]["price"]) for name in "AB"] == [price, 45]
    assert float(terms["A"]["no_load_fee"]) == 70


def test_a_bad_row_of_withheld_output_is_only_a_warning():
    ran = dispatched(
        offer=60, reference_levels="", withheld_output=f"asset,hour_start,able_mw;A,{at(3)},160"
    )
    assert ran.lmps() == [60]
    assert any("withholding was not measured" in str(each) for each in ran.output.warnings)
    assert ran.output.files()
