"""The four Day-Ahead Ancillary Services, and the kinds of energy bid and of fee."""

from enum import StrEnum


class Product(StrEnum):
    """Ten-Minute Spinning, Ten-Minute Non-Spinning, Thirty-Minute or Energy Imbalance Reserve."""

    TMSR = "tmsr"
    TMNSR = "tmnsr"
    TMOR = "tmor"
    EIR = "eir"

    @property
    def price_name(self) -> str:
        """Return the name of the price that it is paid. That of EIR is the FER price."""
        return "fer" if self is Product.EIR else self.value


PRICE_NAMES = tuple(each.price_name for each in Product)


def zonal(zone: str) -> str:
    """Return the name of a Reserve Zone's requirement, which no other name can equal."""
    return f"zone:{zone}"


class Fee(StrEnum):
    """A fee of a Supply Offer, named for its column in `unit_offers`."""

    HOT_START = "hot_start_fee"
    INTERMEDIATE_START = "intermediate_start_fee"
    COLD_START = "start_fee"
    NO_LOAD = "no_load_fee"


class Facility(StrEnum):
    """How an Electric Storage Facility is registered (III.1.10.6)."""

    BINARY = "binary"
    CONTINUOUS = "continuous"


class BidKind(StrEnum):
    """The kind of a Demand Bid, a virtual bid or an External Transaction."""

    FIXED = "fixed"
    PRICE_SENSITIVE = "price_sensitive"
    INCREMENT = "increment"
    DECREMENT = "decrement"
    IMPORT = "import"
    EXPORT = "export"

    @property
    def sign(self) -> int:
        """Return 1 for supply, and -1 for demand."""
        return 1 if self in (BidKind.INCREMENT, BidKind.IMPORT) else -1

    @property
    def is_external(self) -> bool:
        """Return whether it is an import or an export."""
        return self in (BidKind.IMPORT, BidKind.EXPORT)
