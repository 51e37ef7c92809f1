"""The ISO's performance scores and scarcity conditions. The payloads are synthetic."""

import json
from io import StringIO
from pathlib import Path
from random import Random
from xml.etree import ElementTree

import pytest

from energy.iso_files.converters import convert_files
from market.faults import Refusal
from settlement.iso_files import converting
from tests.fcm.commands import call_command
from tests.settlement.cases import refused, warnings
from tests.settlement.pay_for_performance import cases

SCHEMA = Path(__file__).parents[3] / "shared/data/later/web-services"
AT = "2024-08-01T12:00:00.000-04:00"
SCORE = {
    "Type": "FINAL",
    "TradingDate": "2024-08-01T00:00:00.000-04:00",
    "HourEnd": "13",
    "Location": {"@LocId": "8500", "@LocType": "CAPACITY ZONE", "$": "Pool"},
    "CapacityScarcityConditionType": "Ten-Minute",
    "ActualCapacityProvided": 310,
    "RealTimeReserveDesignation": 10,
    "Load": 300.0004,
    "ReserveRequirement": 20,
    "CapacitySupplyObligation": 400,
    "BalancingRatio": 0.8,
    "TradingInterval": AT,
}
CONDITION = {
    "TradingIntervalBegin": AT,
    "LocationId": 8500,
    "LocationName": "Pool",
    "SystemCondition": "Y",
}
ROW = "Pool,2024-08-01T12:00:00-04:00,300.000,20.000,0.800000"


def as_json(*records, kind=converting.SCORE):
    return json.dumps({f"{kind}s": {kind: list(records)}}).encode()


def as_xml(*records, kind=converting.SCORE, encoding="UTF-8"):
    root = ElementTree.Element(f"{kind}s", xmlns="http://WEBSERV.iso-ne.com")
    for record in records:
        element = ElementTree.SubElement(root, kind)
        for name, value in record.items():
            parts = value if isinstance(value, dict) else {"$": str(value)}
            attributes = {key[1:]: text for key, text in parts.items() if key != "$"}
            ElementTree.SubElement(element, name, attributes).text = parts["$"]
    return ElementTree.tostring(root, encoding, xml_declaration=True)


def convert(*contents, **zones):
    converted = convert_files({f"file{n}": each for n, each in enumerate(contents, 1)}, zones)
    return converted.tables["scarcity.csv"].split()[1:], " ".join(map(str, converted.warnings))


@pytest.mark.parametrize(
    "content",
    [
        as_json(SCORE),
        as_json(SCORE, SCORE),
        json.dumps({"PerformanceScore": SCORE}).encode("utf-8-sig"),
        json.dumps({"PerformanceScores": {"PerformanceScore": SCORE}}, indent=2).encode("utf-16"),
        as_json(SCORE | {"TradingInterval": "2024-08-01T16:00:02Z"}),
        as_xml(SCORE),
        as_xml(SCORE, encoding="UTF-16"),
    ],
)
def test_each_form_of_a_score_gives_the_same_row(content):
    assert convert(content)[0] == [ROW]


@pytest.mark.skipif(not SCHEMA.is_dir(), reason="the ISO's schema is not in ../shared")
def test_the_payloads_here_have_the_schemas_fields():
    schema = ElementTree.parse(SCHEMA / "iso-new-england-web-services-ns0.xsd")
    for kind, record in ((converting.SCORE, SCORE), (converting.CONDITION, CONDITION)):
        fields = schema.findall(f"{{*}}complexType[@name='type_{kind}']//{{*}}element")
        assert [each.get("name") for each in fields] == list(record)


def test_a_final_score_stands_and_then_the_higher_requirement():
    early = SCORE | {"Type": "PRELIM", "Load": 900}
    lower = SCORE | {"CapacityScarcityConditionType": "Zonal", "ReserveRequirement": 5}
    rows, said = convert(as_json(early), as_xml(SCORE, lower))
    assert (rows, "preliminary" in said) == ([ROW], False)
    assert "only a preliminary score: 1, the first in Pool" in convert(as_json(early))[1]


def test_the_repeated_hour_keeps_both_intervals():
    first = SCORE | {"TradingInterval": "2024-11-03T01:30:00-04:00", "HourEnd": "02"}
    second = SCORE | {"TradingInterval": "2024-11-03T01:30:00-05:00", "HourEnd": "02X"}
    assert [row[24:30] for row in convert(as_json(second, first))[0]] == ["-04:00", "-05:00"]


def test_a_condition_with_no_score_leaves_its_figures_to_be_filled_in():
    later = CONDITION | {"TradingIntervalBegin": "2024-08-01T12:05:00-04:00"}
    other = CONDITION | {"LocationName": "CT"}
    rows, said = convert(as_json(SCORE), as_xml(CONDITION, later, other, kind=converting.CONDITION))
    assert rows == [ROW, "Pool,2024-08-01T12:05:00-04:00,,,"]
    assert "you must fill in: 1, the first in Pool at 2024-08-01T12:05" in said
    assert "another location has a score then: 1, the first in CT" in said


@pytest.mark.parametrize(
    "content", [b'{"PerformanceScores": ""}', as_xml(kind=converting.CONDITION)]
)
def test_a_quiet_day_gives_an_empty_table(content):
    assert convert(content) == ([], "scarcity: the files hold no scarce interval")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (as_json(SCORE, SCORE | {"Load": None}), "column Load: in record 2, a value is needed"),
        (as_xml(SCORE | {"Load": "-1"}), "value '-1': in record 1, this is negative"),
        (as_xml(SCORE | {"Load": "NaN"}), "column Load, value 'NaN'"),
        (as_json(SCORE, SCORE | {"Load": 1}), "an earlier record has other figures for Pool"),
        (
            as_json(SCORE | {"HourEnd": "12"}),
            "starts at 2024-08-01T12:00-04:00 is not in this hour",
        ),
        (as_json(SCORE | {"TradingInterval": "2024-08-01T12:02:00"}), "five-minute interval"),
        (as_json(SCORE | {"TradingInterval": "8/1/2024 12:00"}), "this must be a time"),
        (as_json(SCORE | {"Type": "DRAFT"}), "PRELIM or FINAL"),
        (as_json(7), "each PerformanceScore must be an object"),
        (b'{"PerformanceScores": {"Score": []}}', "nothing but PerformanceScore records"),
        (as_json(SCORE)[:-5], "file1, line 1: this is not valid JSON"),
        (as_xml(SCORE)[:-5], "this is not valid XML"),
        (b"<!DOCTYPE a><PerformanceScores/>", "may not have a document type"),
    ],
)
def test_a_damaged_payload_is_refused(content, words):
    with refused(words):
        convert(content)


def test_any_damage_is_refused_or_read():
    random, outcomes = Random(1), set()
    for content in (as_json(SCORE), as_xml(SCORE)) * 100:
        at = random.randrange(len(content))
        damaged = content[:at] + bytes(random.choices(b'{}[]<>"/:,0eA \xff')) + content[at + 1 :]
        try:
            outcomes.add(len(convert(damaged)[0]))
        except Refusal:
            outcomes.add("refused")
    assert outcomes == {1, "refused"}


def test_the_command_renames_a_location_and_the_table_settles(tmp_path):
    (file := tmp_path / "scores.xml").write_bytes(as_xml(SCORE))

    def run(zone):
        options = ("--out", tmp_path / "case", "--zone", zone)
        call_command("convert", file, *options, stdout=StringIO(), stderr=StringIO())

    def settled(**held):
        table = {"scarcity.csv": (tmp_path / "case/scarcity.csv").read_text()}
        provided = f"A,{cases.NOON},100,0 B,{cases.NOON},210,0"
        return cases.settle(cases.fleet(**held), performance=provided, files=table)

    with refused("Poool is no file, and no location. The files have Pool"):
        run("Poool=ROP")
    run("Pool=ROP")
    assert cases.payments(settled(A=100, B=300)) == {"A": 2000, "B": -3000}
    assert not warnings(settled(A=100, B=300))
    assert "ours is 1.066667 and the ISO's 0.800000" in warnings(settled(A=100, B=200))
