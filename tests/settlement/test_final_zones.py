from tests.settlement.cases import ROP, paid, readings, refused, settle, short

DAY = "2016-05-05"
TABLES = {
    "zones": f"{ROP} IMP,import_constrained,ROP,0,10,0 CORE,import_constrained,IMP,0,12,0",
    "resources": "G1,A,ROP,generator,100 G2,B,IMP,generator,300",
    "obligations": "G1,fca,100,10 G2,fca,300,6",
    "peak_contributions": "L,ROP,200,200 M,IMP,200,200",
    "transfer_rights": "L,IMP,transmission_upgrade,10",
    "shortages": short(DAY, "17:00-18:00"),
    "availability": readings([DAY], G1=0, G2=300),
}


def test_zones_at_one_price_share_a_load_price_and_their_penalties():
    result = settle(DAY[:7], "merge_zones,yes", **TABLES)
    assert list(result.case.areas) == ["ROP", "CORE"]
    # $2,800,000 for 400 MW is $7 in both zones, and G1's penalty now reaches G2.
    assert paid(result, "LOAD_CHARGE") == {"L": -1_400_000, "M": -1_400_000}
    assert paid(result, "AVAILABILITY_CREDIT") == {"B": 600_000}
    assert not paid(settle(DAY[:7], **TABLES), "AVAILABILITY_CREDIT")


def test_zones_do_not_merge_from_the_seventh_auction():
    with refused("only in the first six auctions"):
        settle("2016-06", "merge_zones,yes")
