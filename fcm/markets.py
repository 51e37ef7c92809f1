"""Every market. A new one needs its own `Market`, and a place in this list."""

from bilaterals.declaration import BILATERALS
from dasi.declaration import DAY_AHEAD, REAL_TIME, STRIKES
from energy.ancillary.declaration import ANCILLARY
from energy.claims.declaration import CLAIMS
from energy.declaration import ENERGY
from energy.forward.declaration import FORWARD_RESERVE
from energy.reserves.declaration import RESERVES
from energy.screens.declaration import SCREENS
from fca.declaration import AUCTION, NEXT_PERIOD, RECONFIGURATION
from market.declaration import Market
from market.faults import Refusal
from qualification.declaration import QUALIFICATION
from settlement.declaration import CAPACITY
from settlement.outlook.declaration import OUTLOOK

MARKETS = [
    QUALIFICATION,
    AUCTION,
    NEXT_PERIOD,
    BILATERALS,
    RECONFIGURATION,
    CAPACITY,
    OUTLOOK,
    ENERGY,
    DAY_AHEAD,
    REAL_TIME,
    ANCILLARY,
    RESERVES,
    CLAIMS,
    STRIKES,
    FORWARD_RESERVE,
    SCREENS,
]


def by_command(name: str) -> Market | None:
    return next((each for each in MARKETS if each.command == name), None)


def by_name(name: str) -> Market:
    known = {each.name: each for each in MARKETS}
    if name not in known:
        raise Refusal(f"There is no kind {name!r}. Choose one of {', '.join(known)}.")
    return known[name]
