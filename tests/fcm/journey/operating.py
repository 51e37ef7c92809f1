"""July 2018 as it happens. BASE serves 100 MW at $40 throughout, apart from one hot hour."""

import json

from dasi.loaders.real_time import latest_run
from dasi.operations import clearing, publishing, running, submitting
from dasi.operations.reading import read_files
from dasi.operations.real_time import running as dispatching
from dasi.operations.real_time import submitting as real_time
from energy.models import Status
from energy.operations import trading
from energy.operations.loading import UPLOADED
from energy.operations.readings import submit_readings
from energy.rules.inputs import Transfer
from market.calendar import EASTERN, add_months, day_hours, days_of_month
from market.grid.terms import MWH, EnergyMarket
from market.tables import read_uploads
from tests.billing import live as capacity
from tests.dasi.real_time.live import demand as demand_table
from tests.energy import live as energy
from tests.fcm.journey.cast import DAY, JULY, PEAK

GRID = {
    "locations": "location,kind\nHUB,hub\nGEN,node\nZONE,load_zone",
    "assets": """asset,kind,location,reader
        PEAKER,generator,GEN,Gamma
        BASE,generator,GEN,Gamma
        TOWN,load,ZONE,Gamma""",
    "ownership": "asset,participant,share\nPEAKER,Alpha,1\nBASE,Beta,1\nTOWN,Gamma,1",
}
MONTH = days_of_month(JULY)


def hourly(heading, days, usual, peak):
    """Each of the `usual` rows in every hour but the peak."""
    hours = (hour.astimezone(EASTERN) for day in days for hour in day_hours(day))
    rows = (f"{h.isoformat()},{row}" for h in hours for row in (peak if h == PEAK else usual))
    return "\n".join([heading, *rows])


def clear_the_day_ahead_market(m):
    m.go("2018-07-09T08:00")
    energy.load(m, **GRID)
    day = submitting.open_day(actor=m.auctioneer, day=DAY)

    def tables(**texts):
        return {"day": day, "upload": read_files(energy.files(**texts))}

    reserves = "hour_start,spinning_mw,ten_minute_mw,minimum_total_mw,total_mw"
    required = tables(
        requirements=hourly(reserves, [DAY], ["0,0,0,0"], ["10,10,10,10"]),
        strikes=hourly("hour_start,strike,expected_close_out", [DAY], ["50,3"], ["50,3"]),
    )
    submitting.load_tables(actor=m.auctioneer, **required)
    peaker = tables(
        unit_offers="asset,eco_min_mw,eco_max_mw,start_fee,no_load_fee\nPEAKER,20,50,1000,100",
        energy_offers="asset,mw,price\nPEAKER,50,60",
        ancillary_offers=f"asset,hour_start,mw,tmsr\nPEAKER,{PEAK.isoformat()},15,5",
    )
    base = tables(
        unit_offers="asset,eco_min_mw,eco_max_mw,initial_mw\nBASE,0,110,100",
        energy_offers="asset,mw,price\nBASE,110,30",
    )
    demand = (["Town,ZONE,fixed,100"], ["Town,ZONE,fixed,140"])
    town = tables(energy_bids=hourly("hour_start,bid,location,kind,mw", [DAY], *demand))
    for user, sent in ((m.alpha, peaker), (m.beta, base), (m.gamma, town)):
        submitting.submit(actor=user, **sent)

    m.go("2018-07-09T10:30")
    clearing.clear(running.start_run(actor=m.auctioneer, day=day).pk)
    m.day_ahead = publishing.publish(actor=m.auctioneer, run=day.runs.get()).outcome

    # BASE stops at 110 MW. PEAKER starts for the other 30 and the reserve, and sets both prices.
    hours = json.loads(m.day_ahead.record)["hours"]
    assert [hour["lmp"]["HUB"] for hour in hours] == ["30.000"] * 17 + ["60.000"] + ["30.000"] * 6
    award = hours[17]["awards"]["PEAKER"]
    assert (award["energy_mw"], award["tmsr_mw"]) == ("30.000", "10.000")
    assert hours[17]["tmsr"] == "5.000"


def buy_energy_from_beta(m):
    terms = {"seller": "Beta", "buyer": "Alpha", "location": "GEN", "label": "Cover"}
    terms |= {"market": EnergyMarket.REAL_TIME, "kind": Transfer.MARKET}
    trade = trading.submit(actor=m.alpha, terms=terms, schedule={PEAK: 4 * MWH})
    trading.answer(actor=m.beta, trade_id=trade.pk, status=Status.CONFIRMED)


def dispatch_a_quiet_hour(m):
    """It is not published, so the month settles at the prices that the analyst loads."""
    m.go("2018-07-10T01:00")
    demand = real_time.read_files(energy.files(demand=demand_table(100, day=DAY, first=0)))
    real_time.load_tables(actor=m.auctioneer, day=DAY, upload=demand)
    dispatching.dispatch(dispatching.start_run(actor=m.auctioneer, day=DAY).pk)
    m.real_time = latest_run(DAY).outcome


def meter_the_month(m):
    """At the peak the price is $250, and PEAKER is read at only 21 MWh."""
    m.go("2018-08-01T09:00")
    prices = ([f"rt,{at},60,{price},0,0" for at in ("HUB", "GEN", "ZONE")] for price in (40, 250))
    heading = "interval_start,market,location,minutes,energy,congestion,loss"
    energy.load(m, prices=hourly(heading, MONTH, *prices))
    energy.load(
        m,
        reserve_designations=f"asset,interval_start,tmsr_mw,tmnsr_mw,tmor_mw\nPEAKER,{PEAK},6,0,0",
        reserve_prices="reserve_zone,interval_start,tmsr,tmnsr,tmor\n"
        + "\n".join(f"ROS,2018-07-10T17:{minute:02},200,0,0" for minute in range(0, 60, 5)),
    )
    _read(m, MONTH, ["PEAKER,0", "BASE,100", "TOWN,-100"], ["PEAKER,21", "BASE,110", "TOWN,-131"])


def record_the_shortage_event(m):
    """No table here names a resource's obligation or price. Those come from the ledger."""
    rents = (f"ROP,{add_months(JULY, -n):%Y-%m},0.25" for n in range(1, 13))
    capacity.load(
        m,
        settings=capacity.TABLES["settings"],
        monthly_per="\n".join(["zone,month,per", *rents]),
        peak_contributions="participant,zone,two_years_prior_mw,prior_year_mw\nGamma,ROP,900,900",
        shortages="zone,start,end\nROP,2018-07-10T17:00,2018-07-10T18:00",
        availability=_availability(21),
    )


def correct_the_meter(m):
    """PEAKER made 28 MWh, so it was also that much more available."""
    m.go("2018-08-20T09:00")
    assert _read(m, [DAY], [], ["PEAKER,28", "TOWN,-138"]).corrected == 2
    capacity.load(m, availability=_availability(28))


def _read(m, days, usual, peak):
    files = energy.files(meters=hourly("hour_start,asset,mwh", days, usual, peak))
    return submit_readings(actor=m.reader, upload=read_uploads(files, UPLOADED)).receipt


def _availability(peaker):
    rows = [f"PEAKER,{peaker}", "BASE,1040", "SPARE,39"]
    return hourly("hour_start,resource,available_mw", [DAY], [], rows)
