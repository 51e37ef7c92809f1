"""The last settled month: one bill for all markets, and then a corrected meter reading."""

from billing.calculator import calculators
from billing.operations import issuing, running
from energy.loaders import MARKET as ENERGY
from fcm.demo.energy import correct_a_reading
from fcm.demo.fleet import Fleet
from fcm.demo.months import settled_months
from fcm.demo.people import People


def load(_fleet: Fleet, people: People) -> None:
    """Run and issue the last settled month, then correct a meter reading.

    Energy's resettlement is left to be issued, and those of the other hourly markets to be run.
    """
    analyst, month = people["analyst"], settled_months()[-1]
    runs = [running.run_now(actor=analyst, market=name, month=month) for name in calculators()]
    issuing.issue_runs(actor=analyst, runs=runs)
    correct_a_reading(people)
    running.run_now(actor=analyst, market=ENERGY, month=month)
