"""The ISO's reserve prices and reserve reports. Those written here are synthetic."""

import csv
import json
from pathlib import Path

import pytest

from energy.iso_files.converters import REPORT_KINDS, convert_files
from energy.iso_files.reconciling import reconcile
from market.faults import Refusal

DATA = Path(__file__).parents[3] / "shared" / "data" / "later"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public data is not here")
WEIGHTED = "Real-Time Reserve Price Weighted Load Obligation"
# $400 of credits. Zone 2's price is three times zone 1's, and the customer has a tenth of its load.
REPORT = f"""\
C,Reserve Market Customer Charges Report
C,Date: 11/15/2024 and Version: 01/08/2025 19:48:54 GMT
H,Trading Interval,Product Type,Reserve Zone ID,Real-Time Reserve Credit
H,Hour End,String,Number,$
D,1,TMSR,7000,150
D,1,TMSR,7001,250
H,Trading Interval,Product Type,Load Zone ID,Total Load Zone Reserve Charge Allocation MW,\
Real-Time Reserve Price Ratio,{WEIGHTED},Pool {WEIGHTED},\
Load Zone Real-Time Reserve Charge Rate,Load Zone Real-Time Reserve Charge
H,Hour End,String,Number,MWh,Number,MWh,MWh,$/MWh,$
D,1,TMSR,1,-50,1,-50,-200,2,-100
D,1,TMSR,2,-50,3,-150,-200,6,-300
H,Trading Interval,Load Zone ID,Customer Real-Time Load Obligation,ARD Reserve Designation,\
External Sale Load Obligation MW (CETICZ or FCA Cleared Export),Reserve Charge Allocation MW,\
Total Real-Time Reserve Charge
H,Hour End,Number,MWh,MWh,MWh,MWh,$
D,1,2,-7,3,-1,-5,-30.00
H,Trading Interval,Product Type,Load Zone ID,Reserve Charge Allocation MW,\
Real-Time Reserve Charge Rate,Real-Time Reserve Charge
H,Hour End,String,Number,MWh,$/MWh,$
D,1,TMSR,2,-5,6.0,-30.0
T,6 lines
"""


def checked(text):
    return reconcile({"report.csv": text.encode()}, kinds=REPORT_KINDS)


def test_a_right_report_is_checked_in_full():
    result = checked(REPORT)
    assert (result.checked, result.unchecked, result.differences) == (12, 0, [])


@pytest.mark.parametrize(
    ("right", "wrong", "found"),
    [
        ("7001,250", "7001,260", {(9, "2.05"), (10, "6.15")}),
        ("6,-300", "6,-300.07", {(10, "-300.00")}),
        ("-7,3", "-7,2", {(13, "-6")}),
        ("-5,-30.00", "-5,", {(13, "-30.00")}),
        ("6.0,-30.0", "5,-30.0", {(16, "6"), (16, "-25.00")}),
    ],
)
def test_a_wrong_figure_is_found(right, wrong, found):
    differences = checked(REPORT.replace(right, wrong)).differences
    assert {(each.line, each.expected) for each in differences} == found


def test_a_cell_that_is_no_number_is_refused():
    with pytest.raises(Refusal, match="line 6, column Real-Time Reserve Credit"):
        checked(REPORT.replace("7001,250", "7001,lots"))


@needs_data
@pytest.mark.parametrize("code", ["sr_rsvcharge2", "sr_rsvstl2", "sr_rsvcharge", "sd_rsvastdtl"])
def test_the_isos_reports_reconcile(code):
    [path] = (DATA / "statements").glob(f"{code}_*")
    result = reconcile({path.name: path}, kinds=REPORT_KINDS)
    assert result.amounts > 300
    assert not result.differences
    assert bool(result.unchecked) != code.endswith("2")


def payload(kind="FinalHourlyReservePrice", **changes):
    record = {"BeginDate": "2025-11-02T01:00:00.000-05:00", "ReserveZoneName": "CT"}
    record |= {"TmsrClearingPrice": 7.25, "TmnsrClearingPrice": 2, "TmorClearingPrice": 0}
    return json.dumps({f"{kind}s": {kind: [record | changes]}}).encode()


def prices(*files):
    tables = convert_files({f"{n}.json": each for n, each in enumerate(files)}, {}).tables
    return list(csv.DictReader(tables["reserve_prices.csv"].splitlines()))


def test_an_hours_price_covers_its_twelve_intervals():
    rows = prices(payload(), payload())
    assert [row["interval_start"][11:] for row in rows] == [
        f"01:{minute:02}:00-05:00" for minute in range(0, 60, 5)
    ]
    assert {(r["reserve_zone"], float(r["tmsr"]), float(r["tmnsr"])) for r in rows} == {
        ("CT", 7.25, 2)
    }


def test_a_five_minute_price_may_be_stamped_late():
    [row] = prices(payload("FiveMinReservePrice", BeginDate="2025-10-03T00:05:02.000-04:00"))
    assert row["interval_start"] == "2025-10-03T00:05:00-04:00"


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ([payload(), payload(TmsrClearingPrice=8)], "CT at .* already has another price"),
        ([payload(TmorClearingPrice=None)], "TmorClearingPrice: record 1: this is needed"),
        ([payload(BeginDate="2025-10-03T00:30:00-04:00")], "start of an hour"),
        ([b'{"FinalHourlyReservePrices":{}}'], "this holds no price"),
        ([payload()[:-5]], "not valid JSON"),
    ],
)
def test_a_damaged_payload_is_refused(files, said):
    with pytest.raises(Refusal, match=said):
        prices(*files)


@needs_data
def test_the_isos_prices_convert():
    rows = prices(*(each.read_bytes() for each in DATA.glob("web-services/hourlyfinalreserve*")))
    assert len(rows) == 4 * 288 + 12
    assert max(float(row["tmsr"]) for row in rows) == 0.11
