"""Small cases written as text. The curve falls from $16 at 1,000 MW by $1 for each 10 MW."""

from fca.rules.auction import clear_auction
from fca.tables import TABLES, auction_from
from market.tables import read_uploads
from market.units import mw, price

SETTINGS = {"period": 2018, "cone": 12, "net_cone": 10, "dynamic_delist_threshold": 4}


def table(columns, rows):
    """Each row is its required cells, then any others as column=value."""
    split = [row.split() for row in rows]
    extra = sorted({cell.split("=")[0] for row in split for cell in row if "=" in cell})
    lines = [",".join([*columns, *extra])]
    for row in split:
        named = dict(cell.split("=") for cell in row if "=" in cell)
        plain = ["" if cell == "-" else cell for cell in row if "=" not in cell]
        lines.append(",".join([*plain, *(named.get(column, "") for column in extra)]))
    return "\n".join(lines) + "\n"


def files(
    resources,
    bids=(),
    zones=(),
    curve=("1000 16", "1160 0"),
    rounds=(12, 8, 4, 0),
    zone_curves=(),
    **settings,
):
    return {
        "settings.csv": table(
            ["name", "value"], [f"{k} {v}" for k, v in (SETTINGS | settings).items()]
        ),
        "zones.csv": table(
            ["zone", "kind", "parent", "limit_mw"], ["ROP rest_of_pool - -", *zones]
        ),
        "demand_curves.csv": table(
            ["zone", "mw", "price"], [*(f"ROP {point}" for point in curve), *zone_curves]
        ),
        "rounds.csv": table(["round", "end_price"], [f"{n} {p}" for n, p in enumerate(rounds, 1)]),
        "resources.csv": table(
            ["resource", "participant", "zone", "type", "status", "qualified_mw"], resources
        ),
        "bids.csv": table(["resource", "kind", "price", "mw"], bids),
    }


def read(*args, **kwargs):
    return read_uploads(files(*args, **kwargs), TABLES)


def auction(*args, **kwargs):
    return auction_from(read(*args, **kwargs))


def clear(*args, **kwargs):
    return clear_auction(auction(*args, **kwargs))


def write(folder, *args, **kwargs):
    folder.mkdir()
    for name, text in files(*args, **kwargs).items():
        (folder / name).write_text(text)
    return folder


def base(megawatts, zone="ROP", name="BASE"):
    return f"{name} BIGCO {zone} generator existing {megawatts}"


def expect(result, prices=None, **awards):
    """Each award is its MW, or its MW and rate."""
    assert {name: result.areas[name].price for name in prices or {}} == {
        name: price(each) for name, each in (prices or {}).items()
    }
    for name, wanted in awards.items():
        award = result.awards[name]
        if isinstance(wanted, tuple):
            assert (name, award.cso, award.rate) == (name, mw(wanted[0]), price(wanted[1]))
        else:
            assert (name, award.cso) == (name, mw(wanted))
