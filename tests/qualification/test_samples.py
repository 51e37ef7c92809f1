import pytest

from fca.rules.auction import clear_auction
from fca.tables import read_auction
from market.resources import Resource, ResourceType, Status
from market.series import MISSING
from market.tables import read_uploads, write_files
from market.units import mw, price
from qualification.output.files import result_files
from qualification.rules.qualify import qualify
from qualification.rules.results import Finding
from qualification.rules.retirement import clearing_prices
from qualification.samples import sample_files, shortages_in
from qualification.samples.output import hourly_output
from qualification.tables import TABLES, qualification_from


@pytest.mark.parametrize(("zonal_limits", "rules"), [(False, "2027"), (True, "2014")])
def test_the_sample_uses_every_table_and_its_auction_clears(tmp_path, zonal_limits, rules):
    files = sample_files(zonal_limits=zonal_limits, fewer=10)
    # Only the prompt auction has deactivation notices.
    assert {*files, "deactivations.csv"} == {f"{table.name}.csv" for table in TABLES}
    case = read_uploads(files, TABLES)
    result = qualify(qualification_from(case))
    assert not case.warnings
    assert {offer.finding for offer in result.offers.values()} >= {Finding.EXEMPT, Finding.PASSED}
    assert result.retirements
    assert result.composites

    write_files({tmp_path / name: text for name, text in result_files(result).items()})
    cleared = clear_auction(read_auction(tmp_path))
    assert cleared.auction.settings.rules == rules
    assert bool(cleared.auction.zone_curves) != zonal_limits
    assert price(4) < cleared.areas["Rest-of-Pool"].terms.existing_rate < price(17)
    checked = {name: area.terms.pricing.price for name, area in cleared.areas.items()}
    assert clearing_prices(result.auction) == checked


def test_the_short_output_is_the_reliability_hours_of_the_long_one():
    wind = Resource("W", "P", "Z", ResourceType.INTERMITTENT, Status.EXISTING, mw(5), "", mw(8))
    short, long = (
        hourly_output([wind], range(2013, 2014), 1, shortages_in(2013), all_hours=every).values
        for every in (False, True)
    )
    kept = short != MISSING
    assert (long != MISSING).sum() == 8760
    assert kept.sum() == 122 * 5 + 243 * 2 + 2
    assert (short[kept] == long[kept]).all()
