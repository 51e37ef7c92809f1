"""An offer on a dearer fuel, with no evidence that it was burnt (III.A.3.2)."""

import pytest

from market.faults import Refusal
from tests.energy.ncpc.plant import settle, told

LEVELS = "G,2018-07-05,30,22 G,2018-07-05,50,25 G,2018-07-05,100,30"
AS_OFFERED = 1000 + 100 + 1500 + 2000 - 2000
AT_LEVELS = 400 + 60 + 660 + 500 + 1500 - 2000


@pytest.mark.parametrize("blocks", ["G,50,30 G,100,40", "G,50,30,,,8 G,100,40,,,8"])
@pytest.mark.parametrize(
    ("fuels", "credit"),
    [
        ("2018-07-05,8,4,", AT_LEVELS),
        ("2018-07-05,8,4,2018-07-13", AT_LEVELS),
        ("2018-07-05,8,4,2018-07-12", AS_OFFERED),
        ("2018-07-05,7,4,", AS_OFFERED),
        ("2018-07-06,8,4,", AS_OFFERED),
    ],
)
def test_the_cheaper_fuels_levels_stand_in_place_of_the_offer(fuels, credit, blocks):
    given = {"dual_fuel": f"G,{fuels},400,60", "other_fuel_levels": LEVELS, "blocks": blocks}
    assert told({8: 100}, **given).credits == {"RT_NCPC_CREDIT": credit}
    assert settle({8: 100}, {8: 100}, {8: 100}, **given).credits == {"DA_NCPC_CREDIT": credit}


def test_an_unsupported_offer_needs_its_levels():
    with pytest.raises(Refusal, match="give its levels"):
        told({8: 100}, dual_fuel="G,2018-07-05,8,4")
