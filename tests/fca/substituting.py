"""Small substitution auctions. With 1,110 MW cleared, the primary price is $5 everywhere."""

from fca.rules.auction import clear_auction
from fca.tables import TABLES, auction_from
from market.tables import read_uploads
from tests.fca.builders import base, files, table


def case_files(retiring=(), sponsored=(), zones=(), others=(), primary=(), held=1110, **settings):
    """`retiring` rows are "NAME ZONE MW BID", and `sponsored` ones "NAME ZONE MW@PRICE ...".

    Each zone is its row and then its curve's points. A sponsored resource's floor keeps it out of
    the primary auction. BASE makes up the MW that are `held`.
    """
    resources, bids, offers = list(others), [], []
    for name, zone, size, price, *columns in map(str.split, retiring):
        resources.append(f"{name} {name}CO {zone} generator existing {size} {' '.join(columns)}")
        bids.append(f"{name} {price}")
    existing = (row.split() for row in resources)
    resources.append(base(held - sum(int(row[5]) for row in existing if row[4] == "existing")))
    for name, zone, *cells in map(str.split, sponsored):
        steps = [cell.split("@") for cell in cells if "@" in cell]
        offers += [f"{name} {price} {size}" for size, price in steps]
        if all(row.split()[0] != name for row in others):
            size = sum(int(size) for size, _ in steps)
            resources.append(f"{name} {name}CO {zone} generator new {size} offer_floor=15")
    rows, points = [row for row, *_ in zones], [p for _, *curve in zones for p in curve]
    policies = [f"{row.split()[0]} Clean-Energy-Act" for row in sponsored]
    return files(resources, primary, rows, zone_curves=points, **{"period": 2022} | settings) | {
        "sponsored_resources.csv": table(["resource", "policy"], policies),
        "substitution_offers.csv": table(["resource", "price", "mw"], offers),
        "substitution_bids.csv": table(["resource", "price"], bids),
    }


def inputs(*args, **kwargs):
    return auction_from(read_uploads(case_files(*args, **kwargs), TABLES))


def clear(*args, **kwargs):
    return clear_auction(inputs(*args, **kwargs))
