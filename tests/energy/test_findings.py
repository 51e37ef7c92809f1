"""Statements against a case with planted errors. `tests.energy.live` describes the market.

In each hour Beta's load at ZONE is 70 MWh, of which 60 cleared day-ahead. The real-time price
there is $40 and $2 of losses, so its deviation of -10 MWh costs $420.
"""

import json
import re
import shutil
from datetime import date
from html import unescape
from io import BytesIO
from zipfile import ZipFile

import pytest

import fcm
from billing.models import AdjustmentRequest
from billing.output.downloads import FORMATS, statement_file
from billing.queries.statements import statement_for
from energy.iso_files.reconciling import reconcile
from energy.iso_files.reconciling.charges import MARKET_OF, SHARED
from energy.iso_files.summaries import summary_files
from energy.output.findings import findings_page, findings_workbook
from energy.tables import TABLES
from energy.tables.own_books import own_files
from energy.tables.reading import read_energy
from market.calendar import days_of_month
from market.faults import Refusal
from market.tables import read_case, write_files
from settlement.output.records import result_files
from tests.billing.live import issue
from tests.billing.test_downloads import sheets_of
from tests.energy import live
from tests.energy.test_pages import post
from tests.energy.test_reconcile import day_ahead
from tests.fcm.walk import client_of
from tests.settlement.cases import settle

FIELD = r'name="(.*?)" value="(.*?)"'
HEAD = "participant,code,subject,hour_start,mwh,amount,rule"
DAY = date(2019, 11, 3)
REPEATED, NOON = "2019-11-03T01:00:00-05:00", "2019-11-03T12:00:00-05:00"
METER = (f"LOAD1,{REPEATED},-70", f"LOAD1,{REPEATED},-90")
PRICE = (f"rt,ZONE,{NOON},60,40,0,2", f"rt,ZONE,{NOON},60,40,15,2")
SAME_HOUR = tuple(each.replace(NOON, REPEATED) for each in PRICE)
CLEARED = (f"Beta,ZONE,load,{NOON},-60", f"Beta,ZONE,load,{NOON},-50")


def case(folder, *errors, days=(DAY,)):
    folder.mkdir()
    for name, content in live.files(**live.GRID | live.hourly(days)).items():
        for right, wrong in errors:
            content = content.replace(right.encode(), wrong.encode())
        (folder / name).write_bytes(content)
    return folder


def settled(folder):
    fcm.settle_energy(folder)._save(out := folder.with_name(f"{folder.name}-out"))
    return out


def found(record):
    return [(f["cause"], f["hour"], f["location"], f["dollars"]) for f in record["findings"]]


# 20 MWh more at $42 is $840, and raises Beta's share of loss revenue from 70% to 90 ÷ 120.
# In real time that was 420 - 8 × 42 - 2 × 39 = $6 and becomes $846: $634.50 in place of $4.20.
# Day-ahead it is 98 × 31 - 100 × 29 = $138, and 5% more of it is $6.90.
WRONG_METER = ("meter", REPEATED, "ZONE", "-202.80")
WRONG_PRICE = ("price", NOON, "ZONE", "-150.00")  # 10 MWh × $15 of congestion


@pytest.mark.parametrize(
    ("errors", "findings"),
    [
        ([], []),
        ([METER], [WRONG_METER]),
        ([PRICE], [WRONG_PRICE]),
        ([PRICE, METER], [WRONG_METER, WRONG_PRICE]),
        (
            [METER, SAME_HOUR],  # the price is then wrong for 30 MWh
            [
                ("meter", REPEATED, "ZONE", "-840.00"),
                ("pool", REPEATED, "", "637.20"),
                ("price", REPEATED, "ZONE", "-450.00"),
            ],
        ),
    ],
)
def test_a_planted_error_is_one_finding_with_all_its_dollars(tmp_path, errors, findings):
    statement = settled(case(tmp_path / "iso", *errors))
    record = fcm.reconcile(statement, case=case(tmp_path / "own"), participant="Beta")
    assert (found(record), record["unchecked"]) == (findings, 0)
    if findings:
        assert record["differences"][0]["hour"] == findings[0][1]
    if METER in errors:
        assert "LOAD1 is 20 MWh lower" in record["findings"][0]["text"]


def test_a_participants_own_books_are_enough(tmp_path):
    statement, whole = settled(case(tmp_path / "iso", METER, PRICE)), case(tmp_path / "whole")
    files = own_files(read_case(whole, TABLES), "Beta")
    write_files({tmp_path / "own" / name: content for name, content in files.items()})
    record = fcm.reconcile(statement, case=tmp_path / "own")
    assert found(record) == [(*WRONG_METER[:3], "-840.00"), WRONG_PRICE]
    unchecked = {each["column"] for each in record["not_checked"]}
    assert unchecked == {"DA_LOSS_REVENUE", "RT_LOSS_REVENUE"}
    shutil.copy(statement / "pool_totals.csv", tmp_path / "own")
    record = fcm.reconcile(statement, case=tmp_path / "own")
    # The ISO's $846 and $138 are now given, and 70 of its 120 MWh would have shared them.
    assert found(record) == [(*WRONG_METER[:3], "-676.00"), WRONG_PRICE]
    assert record["unchecked"] == 0


def test_a_day_ahead_error_takes_its_real_time_lines_with_it(tmp_path):
    statement, own = settled(case(tmp_path / "iso", CLEARED)), settled(case(tmp_path / "own"))
    record = fcm.reconcile(statement, against=own, participant="Beta")
    # 10 MWh cost $42 in place of $34, and Beta has 70% of the $420 - $310 that adds to losses.
    assert found(record) == [("day_ahead_quantity", NOON, "ZONE", "-3.00")]


def test_a_zip_of_summaries_gives_the_same_findings_and_counts_them_once(tmp_path):
    days = [date(2019, 11, 2), DAY]
    iso, own = case(tmp_path / "iso", METER, PRICE, days=days), case(tmp_path / "own")
    with ZipFile(month := tmp_path / "month.zip", "w") as archive:
        for day in days:
            for name, content in summary_files(read_energy(iso), "Beta", day).items():
                archive.writestr(name, content)
    with pytest.warns(match="the case has nothing for 2019-11-02"):
        alone = fcm.reconcile(month, case=own)
    with pytest.warns(match="the case has nothing for 2019-11-02"):
        both = fcm.reconcile(month, settled(iso), case=own, participant="Beta")
    assert found(alone) == [(*WRONG_METER[:3], "-840.00"), WRONG_PRICE]  # it has no loss revenue
    assert found(both) == [WRONG_METER, WRONG_PRICE]
    assert {each["reason"] for each in both["not_checked"]} == {"the case does not cover this hour"}
    with pytest.raises(Refusal, match="cut short"):
        reconcile({"a.zip": month.read_bytes()[:-40]})
    with pytest.raises(Refusal, match="at most 200 files and 0 MB"):
        reconcile({"a.zip": month}, most_unpacked=10_000)


def test_a_shared_line_may_be_a_cent_out_and_one_not_computed_is_unchecked(tmp_path):
    def lines(name, *rows):
        body = [f"Beta,{code},ZONE,{NOON},,{amount},III" for code, amount in rows]
        (tmp_path / name).write_text("\n".join([HEAD, *body]))
        return tmp_path / name

    own = lines("own", ("RT_LOSS", "1.00"), ("RT_LOSS_REVENUE", "1.00"))
    near = lines("a", ("RT_LOSS", "1.00"), ("RT_LOSS_REVENUE", "1.01"), ("DA_LOSS_REVENUE", "9"))
    record = fcm.reconcile(near, against=own)
    assert (record["findings"], record["not_checked"][0]["column"]) == ([], "DA_LOSS_REVENUE")
    near.write_text("Our November\n" + near.read_text().replace(",", ";").replace(".", ","))
    assert fcm.reconcile(near, against=own)["checked"] == record["checked"] == 2
    for rows in (("1.01", "1.00"), ("1.00", "1.02")):
        far = lines("b", *zip(("RT_LOSS", "RT_LOSS_REVENUE"), rows, strict=True))
        assert len(fcm.reconcile(far, against=own)["findings"]) == 1
    assert MARKET_OF.keys() >= SHARED


def test_without_pool_totals_an_ncpc_credit_need_only_agree_over_its_day(tmp_path):
    for name, amounts in (("iso", (10, 20)), ("own", (15, 15)), ("less", (15, 14))):
        rows = map("A,DA_NCPC_CREDIT,G1,{},,{},III".format, (REPEATED, NOON), amounts)
        (tmp_path / name).write_text("\n".join([HEAD, *rows]))
    assert found(fcm.reconcile(tmp_path / "iso", against=tmp_path / "own")) == []
    record = fcm.reconcile(tmp_path / "iso", against=tmp_path / "less")
    assert found(record) == [("ncpc", None, "G1", "1.00")]


def test_users_text_stays_text_in_the_page_and_the_workbook():
    name = "=<b>1"
    result = reconcile({name: day_ahead("1,'=<i>2,3,0,3,10,31")})
    page = findings_page(result)
    assert ("<b>" in page, "<i>" in page, "=&lt;i&gt;2" in page) == (False, False, True)
    content = findings_workbook(result)
    assert sheets_of(content)["Findings"][1][:4] == [1, "2019-11-03, hour ending 01", "=<i>2", 1]
    with ZipFile(BytesIO(content)) as book:
        assert not any(b"<f>" in book.read(each) for each in book.namelist())
    assert json.dumps(result.record())


@pytest.mark.django_db
@pytest.mark.one_database
def test_each_download_is_read_and_a_finding_becomes_a_request(tmp_path, monkeypatch):
    days = days_of_month(DAY.replace(day=1))[:3]
    for module in ("energy.calculator", "billing.calculator", "billing.models"):
        monkeypatch.setattr(f"{module}.days_of_month", lambda month: days)
    tables = live.hourly(days)
    m = live.market(
        days, meters=tables["meters"].replace(*METER), prices=tables["prices"].replace(*PRICE)
    )
    issue(m, run := live.run(m, DAY.replace(day=1)))
    own = case(tmp_path / "own", days=days)
    statement = statement_for(m.beta, run.pk, m.beta.participant_id)
    for layout in FORMATS:
        (tmp_path / layout).write_bytes(b"".join(statement_file(statement, layout).content))
    paths = [tmp_path / layout for layout in FORMATS]
    record = fcm.reconcile(*paths, case=own)
    assert (found(record), record["unchecked"]) == ([WRONG_METER, WRONG_PRICE], 0)
    assert len({each["report"] for each in record["differences"]}) == 3
    with pytest.warns(match="compared with nothing"):
        assert fcm.reconcile(paths[0])["differences"] == []

    whole = paths[0].read_bytes()
    for cut in (whole[:-3], whole[:-30], b"".join(whole.splitlines(keepends=True)[:30])):
        paths[0].write_bytes(cut)
        with pytest.raises(Refusal, match="cut short"):
            fcm.reconcile(paths[0], case=own)

    beta, lines = client_of(m.beta), {"lines.csv": (settled(own) / "lines.csv").read_bytes()}
    page = post(beta, "/energy/reconcile/", lines, participant="Beta")
    rows = page.context["findings"].records
    assert ([row["finding"].cents for row in rows], "Gamma" in page.text) == ([20280, 15000], False)
    meter, price = (
        beta.post(action, {n: unescape(v) for n, v in re.findall(FIELD, form, re.S)})
        for action, form in re.findall(r'action="([^"]*adjust[^"]*)"(.*?)</form>', page.text, re.S)
    )
    # So long after the month, 20 MWh is too small an error to adjust.
    assert (meter.context["form"]["error_mw"].value(), "III.3.8(c)" in meter.text) == (
        "20.000",
        True,
    )
    request = AdjustmentRequest.objects.get(participant=m.beta.participant, market="energy")
    assert (price.status_code, request.ground) == (302, "settlement_error")
    assert "$150.00: 2019-11-03, hour ending 13, ZONE: The real-time price" in request.description
    book = post(beta, "/energy/reconcile/", lines, participant="Beta", download="xlsx")
    assert sheets_of(book.content)["Findings"][1][3] == 202.8


def test_a_capacity_statement_names_the_input_that_differs(tmp_path):
    for name, held in (("iso", 90), ("own", 100)):
        obligations = f"G1,fca,{held},10 G2,fca,300,10"
        write_files(
            {
                tmp_path / name / n: t
                for n, t in result_files(settle(obligations=obligations)).items()
            }
        )
    (finding,) = fcm.reconcile(tmp_path / "iso", against=tmp_path / "own", participant="A")[
        "findings"
    ]
    # 10 MW at $10/kW-month
    assert (finding["period"], finding["location"], finding["dollars"]) == (
        "2018-07",
        "G1",
        "-100000.00",
    )
    assert re.search("90.* but 100", finding["text"])
