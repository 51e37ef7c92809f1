"""Bad input is named, and stops the run."""

import pytest

from market.faults import Refusal
from tests.energy.ncpc.plant import PLACES, flags, offers, settle

LOCAL = {"commitments": flags(8, reason="second_contingency")}
PUMP = {"assets": "P,storage_load,N", "ownership": "P,B,1", "meters": "P,8,-5"}
DEMAND = {"assets": "D,load,Z", "ownership": "D,L,1", "meters": "D,8,-5"}
MANY = " ".join(f"G,{mw},30" for mw in range(1, 52))


@pytest.mark.parametrize(
    ("changes", "table", "words"),
    [
        ({"blocks": "G,50,30 G,100,29"}, "energy_offers", "price falls from that of line 2"),
        ({"blocks": "G,50,30 G,50,40"}, "energy_offers", "the same top"),
        ({"blocks": MANY}, "energy_offers", "more than 50 blocks"),
        ({"energy_offers": "LOAD,5,5"}, "energy_offers", "LOAD is not a generator"),
        ({"blocks": ""}, "energy_offers", "G has a dispatch at"),
        ({"blocks": "", "desired": {}, "cleared": {8: 50}}, "energy_offers", "G is scheduled"),
        ({"offer": {"day": "2018-07-06"}}, "unit_offers", "but has no offer"),
        ({"offer": {"eco_min_mw": 101}}, "unit_offers", "a minimum above its maximum"),
        ({"offer": {"hot_to_cold_hours": 5}}, "unit_offers", "both of its cooling times"),
        (
            {"offer": {"hot_to_cold_hours": 5, "hot_to_intermediate_hours": 6}},
            "unit_offers",
            "cold",
        ),
        ({"offer": {"hot_start_fee": 5}}, "unit_offers", "depends on its state"),
        ({"reoffers": offers(start_fee=1)}, "unit_offers", "same time and market on line 2"),
        ({"reoffers": offers(8.5)}, "unit_offers", "the start of an hour"),
        ({"reoffers": offers(8, day="2018-07-06")}, "unit_offers", "not in this day"),
        (PUMP | {"dispatch": "P,8,-5"}, "pump_bids", "has no bid"),
        ({"day_ahead": "A,N,generation,8,50"}, "day_ahead", "names no asset, but G has an offer"),
        ({"day_ahead": "A,N,generation,8,5", "cleared": {8: 45}}, "day_ahead", "names no asset"),
        ({"day_ahead": "B,N,generation,8,50"}, "day_ahead", "B's generation at N"),
        (DEMAND | {"dispatch": "D,8,-5"}, "day_ahead", "L's load at Z names no asset"),
        ({"shutdowns": "LOAD,8,trip"}, "shutdowns", "not a generator"),
        ({"condensing": "G,5,5"}, "condensing", "after the start"),
        ({"condensing": "G,1,3 G,2,4"}, "condensing", "overlaps the period on line 2"),
        ({"offer": {"hour_start": 8}, "condensing": "G,1,2"}, "condensing", "no offer"),
        ({"offer": {"hour_start": 8}, "cancelled_starts": "G,2,1,4"}, "cancelled_starts", "offer"),
        ({"declarations": "capacity_shortage,8.5"}, "declarations", "the start of an hour"),
        ({"declarations": "capacity_shortage,8,ME"}, "declarations", "in all regions"),
        ({"declarations": "minimum_generation,8,RI"}, "declarations", "no location is in"),
        ({"commitments": flags(8, minimum_generation_claim="yes")}, "commitments", "none held"),
        ({"sale_regions": "X,ME,0.5"}, "sale_regions", "do not add up to 1"),
        ({"external_offers": "T1,T,N,import,8,5"}, "external_offers", "an external node"),
        ({"external_offers": "T1,T,X,export,8,5,1"}, "external_offers", "an export is negative"),
        ({"external_offers": "T1,T,X,export,8,5,,,,ME"}, "external_offers", "only an import"),
        ({"external_offers": "T1,T,X,export,8,5 T1,T,X,import,9,5"}, "external_offers", "another"),
        ({"external_offers": "T1,T,X,import,8,5,1"}, "external_offers", "more than it has in"),
        (LOCAL | {"places": PLACES.replace("N,node,ME", "N,node,")}, "locations", "has none"),
        (LOCAL | {"emergency_energy": "sale,X,8,5,20"}, "sale_regions", "has no region"),
        (LOCAL | {"places": PLACES.replace("N,node,ME", "N,node,CT")}, None, "nobody to charge"),
        ({"load": (100, 100)}, None, "$1,600.00 of RT_NCPC_CHARGE for system has nobody"),
    ],
)
def test_bad_input(changes, table, words):
    with pytest.raises(Refusal) as refusal:
        settle(**{"output": {8: 50}, "desired": {8: 50}} | changes)
    found = [(fault.table or None, fault.message) for fault in refusal.value.faults]
    assert any(where == table and words in message for where, message in found), found
