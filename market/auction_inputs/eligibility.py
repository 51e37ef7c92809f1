"""Only operating, deliverable capacity takes part in the prompt auction (III.15)."""

from typing import NamedTuple

from market.reasons import Reason
from market.units import Kilowatts, show_mw


class Readiness(NamedTuple):
    """Whether a resource operates by the auction, and what the network can take from it."""

    commercial: bool = True
    cnr_mw: Kilowatts | None = None

    def limit(self) -> tuple[Kilowatts, Reason] | None:
        """Return the most that the resource may offer and why, if this limits it.

        Recalled: it must have reached Commercial Operation, and its CNR Capability is deliverable.
        """
        if not self.commercial:
            text = "It has not reached Commercial Operation by the auction, so it can offer nothing"
            return 0, Reason(text, "III.15")
        if self.cnr_mw is None:
            return None
        text = f"Only its CNR Capability of {show_mw(self.cnr_mw)} is deliverable"
        return self.cnr_mw, Reason(text, "III.15")
