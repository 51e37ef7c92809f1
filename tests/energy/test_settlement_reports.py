"""The ISO's load, NCPC, ARR and tariff reports. Those written here are synthetic."""

import csv
from collections import Counter
from datetime import date
from decimal import Decimal
from functools import partial
from pathlib import Path

import pytest

from energy.ancillary.declaration import ANCILLARY
from energy.declaration import ENERGY
from energy.iso_files.converters import REPORT_KINDS, convert_files
from energy.iso_files.reconciling import reconcile
from energy.iso_files.reconciling.comparing import compare_with
from energy.reserves.declaration import RESERVES
from energy.tables.reading import energy_from
from energy.tables.shadow import settlement_from
from market.calendar import EASTERN, day_hours
from market.faults import Refusal
from market.iso_files.mis_reading import read_document
from market.progress import no_progress
from market.tables import read_uploads
from tests.energy.test_reserve_files import REPORT as RESERVE_CHARGES

DATA = Path(__file__).parents[3] / "shared" / "data"
needs_data = pytest.mark.skipif(not (DATA / "later").is_dir(), reason="the public data is not here")
LABELS = ["1", "2", "02X", *map(str, range(3, 25))]
"""The hours of 3 November 2019."""


def report(code, *sections, day="11/03/2019"):
    lines = ["C,Synthetic", f"C,{code}_000000001_2019110300_20191105100000.CSV", "C,Acme"]
    lines.append(f"C,Date: {day} and Version: 11/05/2019 10:00:00 GMT")
    for header, *rows in sections:
        lines += [f"H,{header}", "H,String", *(f"D,{row}" for row in rows)]
    return "\n".join([*lines, f"T,{sum(len(each) - 1 for each in sections)} lines\n"])


def load_report(labels=LABELS, share=40, day="11/03/2019"):
    header = (
        "Trading interval,Asset ID,Asset Sub-Type,Location ID,Location Type,Load Reading,"
        "Ownership Share,Share of Load Reading"
    )
    rows = (f"{hour},77,NORMAL,4004,LOAD ZONE,-100,{share},-{share}" for hour in labels)
    return report("SD_RTLOAD", (header, *rows), day=day)


def day_ahead_summary():
    """$5,000 of credits, of which Acme's 1,000 MWh of 20,000 take $250."""
    totals = (
        *(
            f"Day-Ahead {kind} NCPC {side}"
            for side in ("Charge", "Credit")
            for kind in ("Economic", "LSCPR", "SCR", "Non-VAR")
        ),
        "Net Day-Ahead Non-VAR NCPC Settlement",
    )
    load = "Day-Ahead Load Obligation for Charge Allocation"
    working = (
        f"Pool Asset Day-Ahead Economic NCPC Credits,{load},Pool {load},"
        "Day-Ahead Economic NCPC Charge"
    )
    return report(
        "SR_DANCPCSTLMNTSUM",
        (",".join(f"Participant {each}" for each in totals), "-250,0,0,-250,0,0,0,0,-250"),
        (working, "5000,-1000,-20000,-250.0"),
        (f"Subaccount ID,{working}", "9,5000,-1000,-20000.0,-250.0"),
    )


LOAD, SUMMARY = load_report(), day_ahead_summary()


def converted(*texts):
    files = {f"{n}.csv": t if isinstance(t, bytes) else t.encode() for n, t in enumerate(texts)}
    return convert_files(files, {})


def rows_of(text):
    return list(csv.reader(text.splitlines()))[1:]


def priced(day, *locations):
    """Return prices of $30 day-ahead and $50 in real time."""
    rows = (
        f"{market},{location},{start},60,{price},0,0"
        for market, price in (("da", 30), ("rt", 50))
        for location in locations
        for start in stamps(day)
    )
    return "\n".join(["market,location,interval_start,minutes,energy,congestion,loss", *rows])


def stamps(day):
    return [hour.astimezone(EASTERN).isoformat() for hour in day_hours(day)]


def own_case(*reports):
    """Return Acme's books: 40% of a load of 100 MWh an hour, all bought day-ahead."""
    day = read_document("", LOAD.encode()).days[0]
    cleared = (f"Acme,4004,load,{start},-40" for start in stamps(day))
    return converted(LOAD, *reports).tables | {
        "settings.csv": "name,value\nparticipant,Acme",
        "prices.csv": priced(day, "4004"),
        "day_ahead.csv": "\n".join(["participant,location,kind,hour_start,mwh", *cleared]),
    }


def checked(text, case=None):
    compare = case and partial(compare_with, settlement_from(read(case, ENERGY)), None)
    return reconcile({"report.csv": text.encode()}, kinds=REPORT_KINDS, compare=compare)


def findings(text, case=None):
    return [(f.cause.kind, f.cause.location, f.cents) for f in checked(text, case).findings()]


def read(tables, market):
    return read_uploads({name: text.encode() for name, text in tables.items()}, market.tables)


def test_right_reports_have_no_difference_and_credits_are_listed_as_unchecked():
    assert (checked(LOAD).checked, findings(LOAD), findings(SUMMARY)) == (25, [], [])
    assert {column for _, column, _ in checked(SUMMARY).skipped} == {
        f"Participant Day-Ahead {kind} NCPC Credit" for kind in ("Economic", "LSCPR", "SCR")
    }


def test_a_wrong_share_counts_once_though_totals_and_subaccounts_repeat_it():
    assert findings(SUMMARY.replace("-250.0", "-260")) == [("arithmetic", "", -1000)]
    assert findings(SUMMARY.replace("-250", "-260")) == [("arithmetic", "", -1000)]


def test_a_pool_figure_with_two_values_is_the_cause_and_is_not_converted():
    text = SUMMARY.replace("-20000,", "-25000,")
    assert findings(text) == [("pool", "", -5000)]
    result = converted(text)
    assert rows_of(result.tables["pool_totals.csv"]) == []
    assert "line 13 has another value" in result.warnings[0].message


def test_a_tariff_charge_that_is_too_high_costs_the_customer():
    section = ("Description,Day/Hour,Rate,Amount,Charges", "Exports,,0.002,1000,2.50")
    assert findings(report("TR_SCH3P2", section)) == [("arithmetic", "Exports", -50)]


def test_a_wrong_reading_is_found_in_its_hour_with_its_dollars():
    assert findings(LOAD, own_case()) == []
    row = "02X,77,NORMAL,4004,LOAD ZONE,"
    [found] = checked(LOAD.replace(f"{row}-100,40,-40", f"{row}-110,40,-44"), own_case()).findings()
    assert (found.cause.kind, found.cause.location, found.cents) == ("meter", "4004", -4 * 5000)
    assert found.cause.hour.astimezone(EASTERN).isoformat() == "2019-11-03T01:00:00-05:00"
    assert "of 77 is 4" in found.cause.text


def test_a_wrong_share_or_asset_is_one_finding_for_the_day():
    assert findings(load_report(share=41), own_case()) == [("quantity", "4004", -25 * 5000)]
    assert set(findings(LOAD.replace(",77,", ",78,"), own_case())) == {
        ("missing", "", -25 * 40 * 5000),
        ("missing", "4004", 25 * 40 * 5000),
    }


def test_a_report_that_names_anothers_asset_learns_nothing_of_it():
    case = own_case()
    case["assets.csv"] = "asset,kind,location\n77,load,4004\n78,load,4004"
    case["ownership.csv"] = "asset,participant,share\n77,Acme,0.4\n78,Rival,1"
    case["meters.csv"] += "".join(f"78,{start},-4321\n" for start in stamps(date(2019, 11, 3)))
    compare = partial(compare_with, energy_from(read(case, ENERGY)), "Acme")
    files = {"r.csv": LOAD.replace(",77,", ",78,").encode()}
    said = str(reconcile(files, kinds=REPORT_KINDS, compare=compare).record())
    assert "owns no load 78" in said
    assert "4321" not in said


def test_a_summary_is_compared_with_the_cases_lines():
    case = own_case(SUMMARY)
    assert findings(SUMMARY, case) == []
    billed_for_more = SUMMARY.replace("-1000", "-1200").replace("-250", "-300")
    assert findings(billed_for_more, case) == [("pool", "", -5000)]


def test_a_charge_is_unchecked_if_the_case_lacks_its_pool():
    result = checked(SUMMARY, own_case())
    assert not result.differences
    assert "the case's pool_totals do not cover it" in {why for *_, why in result.skipped}


def test_readings_are_the_whole_assets_and_shares_run_over_days():
    later = [
        load_report(range(1, 25), share, f"11/0{day}/2019") for day, share in ((4, 40), (5, 50))
    ]
    tables = converted(LOAD, *later).tables
    assert [(row[0], float(row[2]), *row[3:]) for row in rows_of(tables["ownership.csv"])] == [
        ("77", 0.4, "2019-11-03", "2019-11-05"),
        ("77", 0.5, "2019-11-05", "2019-11-06"),
    ]
    assert Counter(row[2] for row in rows_of(tables["meters.csv"])) == {"-100": 73}


def test_reserve_totals_are_left_out_unless_the_zones_have_one_price():
    named = "C,SR_RSVCHARGE2_000000001_2024111500_20250108194854.CSV\nC,Date:"
    text = RESERVE_CHARGES.replace("C,Date:", named)
    assert "1 hourly total(s) are left out" in converted(text).warnings[0].message
    rows = rows_of(converted(text.replace("-50,3,", "-50,1,")).tables["pool_totals.csv"])
    assert {row[6]: row[7] for row in rows} == {
        "amount": "-400",
        "quantity": "100",
        "priced_load": "0",
    }


@pytest.mark.parametrize(
    ("texts", "said"),
    [
        ([SUMMARY, SUMMARY.replace("5000,", "6000,")], "0.csv gives another total of DA_NCPC"),
        ([LOAD, LOAD.replace("-100", "-99")], "gives another reading for 77"),
        ([load_report(LABELS[1:])], "77 has no reading for"),
        ([load_report(share=140)], "from 0 to 100"),
        ([LOAD.replace("-100", "", 1)], "line 7, column Load Reading"),
        ([report("SR_RTLOCSUM", ("Trading Interval", "1"))], "SR_RTLOCSUM has no pool totals"),
    ],
)
def test_what_cannot_be_converted_is_refused(texts, said):
    with pytest.raises(Refusal, match=said):
        converted(*texts)


@pytest.mark.parametrize("use", [checked, converted])
@pytest.mark.parametrize("text", [LOAD, SUMMARY], ids=["load", "ncpc"])
def test_a_report_that_is_cut_short_is_refused(text, use):
    *head, last, trailer = text.splitlines(keepends=True)
    for end in (last, trailer, last[:9], f'{last[:9]},"-1'):
        with pytest.raises(Refusal, match="cut short"):
            use("".join([*head, end]))


def sample(code):
    [path] = DATA.glob(f"**/statements/{code}_*")
    return path.read_bytes()


@needs_data
@pytest.mark.parametrize(
    "code", ["sd_rtload", "sr_dancpcstlmntsum", "sd_arrawdsum", "tr_sch2tp", "tr_sch3p2"]
)
def test_the_isos_samples_reconcile(code):
    result = checked(sample(code).decode())
    assert result.checked
    assert not result.differences


@needs_data
def test_the_isos_payment_sample_is_cut_short_but_its_rows_add_up():
    text = sample("sd_rtncpcpymt").decode()
    with pytest.raises(Refusal, match="counts 374 data rows, and it has 68"):
        checked(text)
    assert findings(text.replace("374 lines", "68 lines")) == []


@needs_data
def test_the_isos_real_time_summary_contradicts_itself():
    # $6,400,664.71 × 8,983.906 ÷ 84,505.210 MWh is $680,466.56, and it charges $591,068.56.
    first, *rest = findings(sample("sr_rtncpcstlmntsum").decode())
    assert first == ("arithmetic", "", 89_398_00)
    assert [kind for kind, *_ in rest] == ["pool"] * 3


def shadow(market, code, loads, **tables):
    """Settle some hourly loads, by location, with a sample's totals for the pool."""
    at = {f"L{location}": location for location in loads}
    tables = {f"{name}.csv": text for name, text in tables.items()} | {
        "settings.csv": "name,value\nparticipant,Acme",
        "locations.csv": "location,kind\n4000,hub\n" + "".join(f"{z},load_zone\n" for z in loads),
        "assets.csv": "asset,kind,location\n" + "".join(f"{a},load,{z}\n" for a, z in at.items()),
        "ownership.csv": "asset,participant,share\n" + "".join(f"{a},Acme,1\n" for a in at),
        "meters.csv": "asset,hour_start,mwh\n"
        + "".join(f"L{z},{start},{mwh}\n" for z in loads for start, mwh in loads[z].items()),
    }
    case = read(tables | converted(sample(code)).tables, market)
    return market.run(case, no_progress).record()


@needs_data
def test_the_samples_ncpc_totals_give_its_own_charges():
    day = date(2016, 6, 2)
    start = stamps(day)[0]
    cleared = f"participant,location,kind,hour_start,mwh\nAcme,701,load,{start},-7567"
    loads, prices = {"701": {start: -7567}}, priced(day, "701")
    found = shadow(ENERGY, "sr_dancpcstlmntsum", loads, prices=prices, day_ahead=cleared)
    assert found["totals"]["Acme"]["DA_NCPC_CHARGE"] == "-529857.94"
    assert "DA_LOSS_REVENUE" in found["not_computed"]

    day = date(2017, 6, 2)
    loads = {"701": {stamps(day)[0]: "-746.472683"}}
    found = shadow(ENERGY, "sr_rtncpcstlmntsum", loads, prices=priced(day, "701"))
    assert found["totals"]["Acme"]["RT_LSCPR_CHARGE"] == "-1062.02"


@needs_data
def test_the_samples_reserve_totals_give_maines_charge():
    start = "2024-11-15T18:00:00-05:00"
    prices = "reserve_zone,interval_start,tmsr,tmnsr,tmor\n" + "".join(
        f"ROS,2024-11-15T18:{minute:02},0.03,0,0\n" for minute in range(0, 60, 5)
    )
    held = "asset,interval_start,tmsr_mw,tmnsr_mw,tmor_mw"
    found = shadow(
        RESERVES,
        "sr_rsvcharge2",
        {"4001": {start: "-1280.728"}},
        reserve_prices=prices,
        reserve_designations=held,
    )
    assert found["totals"]["Acme"]["RT_RESERVE_CHARGE"] == "-37.98"


@needs_data
def test_the_samples_ancillary_totals_give_its_own_charges():
    sections = read_document("", sample("sd_daasdt")).sections
    section = next(each for each in sections if "FER & DA EIR Charge" in each.columns)
    rows = [dict(zip(section.columns, row.cells, strict=True)) for row in section.rows]
    day, mwh = date(2024, 11, 15), "RT Load Obligation for DA EIR Charge Allocation"
    # A case's load is never positive, as the sample's is in some hours.
    rows = {s: row for s, row in zip(stamps(day), rows, strict=True) if Decimal(row[mwh]) < 0}
    found = shadow(
        ANCILLARY,
        "sd_daasdt",
        {"4001": {start: round(Decimal(row[mwh]), 6) for start, row in rows.items()}},
        prices=priced(day, "4000"),
        strikes="hour_start,strike\n" + "".join(f"{start},50\n" for start in rows),
        ancillary_prices="hour_start,tmsr,tmnsr,tmor,fer\n"
        + "".join(f"{start},0,0,0,0\n" for start in rows),
    )
    charged = sum(Decimal(row["FER & DA EIR Charge"]) for row in rows.values())
    # In hour 24 the sample's figures give -$0.0255, and it prints -$0.02.
    assert (charged, found["totals"]["Acme"]["FER_CHARGE"]) == (Decimal("-1.47"), "-1.48")
