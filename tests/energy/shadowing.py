"""Settles each participant from its own books, and holds its lines to the whole market's."""

from collections import Counter

from energy.output.lines import all_lines
from energy.output.summary import pool_files
from energy.rules.ncpc_codes import CREDITS
from energy.rules.pools import SHARED_CODES
from energy.rules.settle import settle_energy
from energy.tables import TABLES
from energy.tables.own_books import own_files
from energy.tables.reading import energy_from
from energy.tables.shadow import settlement_from
from market.tables import read_uploads

NCPC_CREDITS = {code.name for code in CREDITS.values()}


def read(files):
    whole = {n: c.encode() if isinstance(c, str) else c for n, c in files.items()}
    return read_uploads(
        {n: c if isinstance(c, bytes) else b"".join(c) for n, c in whole.items()}, TABLES
    )


def settle(files):
    return settle_energy(settlement_from(read(files)))


def lines_of(result):
    found = Counter()
    for table in all_lines(result):
        for row in table.select(["participant", "code", "subject", "start", "cents"]).to_pylist():
            found[row["participant"], row["code"], row["subject"], row["start"]] += row["cents"]
    return found


def shadow_settle(case, most=None):
    """Return the codes that were compared, and each participant's files."""
    whole = settle_energy(energy_from(case))
    billed, totals, books = lines_of(whole), pool_files(whole.pool_totals), {}
    shares = whole.settler.network.case.ownership
    joint = {each.asset for each in shares if each.share < 10**6}
    for name in whole.settler.network.participants[:most]:
        books[name] = own_files(case, name)
        own = settle(books[name] | totals)
        assert own.shadow == type(own.shadow)(name, ())
        found = lines_of(own)
        for key in {*found, *(key for key in billed if key[0] == name)}:
            _, code, subject, _ = key
            shared = code in SHARED_CODES and (code != "FTR_CREDIT" or subject == "proration")
            if code in NCPC_CREDITS:
                shared = subject.split(" (")[0] in joint
            assert key[0] == name
            assert abs(found[key] - billed[key]) <= shared, (key, found[key], billed[key])
    return {key[1] for key in billed}, books
