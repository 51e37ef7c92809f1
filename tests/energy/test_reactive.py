"""Reactive Capability Audits (III.1.5.3), as they stand on 29 September 2025."""

from energy.claims.declaration import CLAIMS
from market.progress import no_progress
from market.tables import read_uploads
from tests.energy.test_claims import CASE

RESOURCES = """\
asset,nameplate_mva,connection_kv,exempt,added,lagging,leading,required_by,waived_until
Listed,20.001,100,,,2020-09-28,2020-09-30,,
Small,20,345,,,,,,
Low,500,99.999,,,,,,
Exempt,500,345,yes,,,,,
Added,5,69,,yes,,2025-01-01,,
Early,50,115,,,2024-01-01,2020-12-01,2026-03-01,
Waived,50,115,,,2010-01-01,2024-01-01,,2026-06-30
"""


def test_a_listed_resource_owes_both_audits_every_five_years():
    files = {each.name: each.read_bytes() for each in CASE.glob("*.csv")}
    files["settings.csv"] = b"name,value\neffective,2025-09-29"
    files["reactive_resources.csv"] = RESOURCES.encode()
    output = CLAIMS.run(read_uploads(files, CLAIMS.tables), no_progress)
    assert output.files()["reactive_audits.csv"].split()[1:] == [
        "Listed,lagging,2020-09-28,2025-09-28,yes",
        "Added,lagging,,2025-09-29,no",
        "Listed,leading,2020-09-30,2025-09-30,no",
        "Early,leading,2020-12-01,2025-12-01,no",
        "Early,lagging,2024-01-01,2026-03-01,no",
        "Waived,lagging,2010-01-01,2026-07-01,no",
        "Waived,leading,2024-01-01,2029-01-01,no",
        "Added,leading,2025-01-01,2030-01-01,no",
    ]
    assert sum("reactive" in str(each) for each in output.warnings) == 2
