import pytest

from bilaterals.loaders.trades import WindowCase, review_of
from bilaterals.output.records import result_files, review_record
from market.faults import Refusal

HEADER = "bilateral,transferring,acquiring,term,mw,confirmed_at\n"
FILES = {
    "settings.csv": "name,value\nperiod,2018\n",
    "zones.csv": "zone,kind,parent,limit_mw\nROP,rest_of_pool,,\n",
    "resources.csv": "resource,participant,zone,type,status,qualified_mw\n"
    "A,Alpha,ROP,generator,existing,100\nB,Beta,ROP,generator,new,100\n",
    "obligations.csv": "resource,source,mw,price,month\nA,fca,50,6,\nA,self_supply,30,,\n"
    "A,reconfiguration,-10,2,\nA,bilateral,-5,0,2018-08\n",
}


def reviewed(*rows, **files):
    return review_of(
        WindowCase(FILES | {"bilaterals.csv": HEADER + "\n".join(rows)} | files).read()
    )


def test_every_source_counts_and_self_supply_is_acquired_as_a_bilateral():
    """A holds 70 MW, but 65 in August. III.13.5.1(h)."""
    review = reviewed("T1,A,B,annual,65.001,2018-01-10T09:00", "T2,A,B,annual,65,2018-01-10T10:00")
    record = review_record(review)
    assert [each["missed_by_mw"] for each in record["bilaterals"].values()] == ["0.001", None]
    assert [each["cso_mw"] for each in record["resources"].values()] == ["5.000", "65.000"]
    assert "\nB,bilateral,65.000," in result_files(review)["new_obligations.csv"]


def test_order_is_by_the_instant_and_not_by_the_row_or_the_text():
    rows = "T1,A,B,2018-07,40,2018-05-10T09:00", "T2,A,B,2018-07,40,2018-05-10T12:59Z"
    assert list(reviewed(*rows).rejected) == ["T1"]


def test_a_refusal_lists_every_fault_with_its_place():
    with pytest.raises(Refusal) as refusal:
        reviewed(
            "T1,A,B,annual,1,",
            "T2,A,B,2018-07,1,",
            "T3,A,A,annual,1,",
            "T4,A,Z,annual,1,",
            "T5,A,B,summer,1,",
            "T6,A,B,annual,0,",
            "T7,A,B,annual,1.0001,",
            "T8,A,B,annual,1,2017-11-05T01:30",
            "T1,A,B,annual,1,",
        )
    columns = ["term", "acquiring", "acquiring", "term", "mw", "mw", "confirmed_at", "bilateral"]
    assert sorted((f.line, f.column) for f in refusal.value.faults) == list(enumerate(columns, 3))
