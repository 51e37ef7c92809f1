"""A synthetic portfolio, with synthetic prices and four scenarios."""

from random import Random

from market.tables import csv_text

_ZONES = ("Rest-of-Pool", "Northern New England")
_PERIODS = {2025: ("12.400", "2.600"), 2026: ("12.800", "2.650"), 2027: ("14.500", "3.600")}
_FLEET = (
    ("Combined cycle", 500, "0.92"),
    ("Oil steam", 400, "0.35"),
    ("Battery", 100, "1"),
    ("Wind", 30, "1.2"),
    ("Efficiency", 40, "1"),
)
_SCENARIOS = [("Quiet", "0.3"), ("Usual", "0.45"), ("Hot summers", "0.2"), ("Cold snap", "0.05")]
_EVENTS = [
    ("Usual", "Peak", "2025-08", "1.5", "0.88", "yes"),
    ("Hot summers", "Early heat", "2025-06", "3", "1.03", "yes"),
    ("Hot summers", "Peak", "2025-08", "4", "0.95", "yes"),
    ("Cold snap", "Peak", "2025-08", "1.5", "0.88", "yes"),
    ("Cold snap", "No gas", "2026-01", "9", "0.72", "no"),
]


def sample_files(scale: int = 1, seed: int = 1) -> dict[str, str]:
    """Return a case of five resources for each unit of `scale`."""
    random, resources, obligations, provided = Random(seed), [], [], []
    for number in range(1, scale + 1):
        for kind, size, performance in _FLEET:
            name, mw = f"{kind} {number}", random.randint(size * 4 // 5, size * 6 // 5)
            efficiency = "yes" if kind == "Efficiency" else "no"
            resources.append([name, _ZONES[kind == "Wind"], performance, efficiency])
            lock = ("5.300", "2021") if kind == "Battery" else ("", "")
            obligations.append([name, "2025", "2027", "", "fca", str(mw), *lock])
            if kind == "Oil steam":
                shed = ("2025-08", "reconfiguration", str(-mw // 2), "4.100")
                obligations.append([name, "2025", "", *shed, ""])
            if kind == "Combined cycle":
                provided.append(["Cold snap", "No gas", name, "0"])
    held = ["resource", "period", "last_period", "month", "source", "mw", "price", "locked_in"]
    events = ["scenario", "event", "month", "hours", "balancing_ratio", "every_year"]
    return {
        "periods.csv": csv_text(
            ["period", "starting_price"], [[str(p), each[0]] for p, each in _PERIODS.items()]
        ),
        "clearing_prices.csv": csv_text(
            ["period", "zone", "price"],
            [[str(p), zone, each[1]] for p, each in _PERIODS.items() for zone in _ZONES],
        ),
        "resources.csv": csv_text(
            ["resource", "zone", "performance", "energy_efficiency"], resources
        ),
        "obligations.csv": csv_text(held, obligations),
        "price_index.csv": csv_text(
            ["year", "index"], [[str(2020 + n), str(800 + 30 * n)] for n in range(7)]
        ),
        "scenarios.csv": csv_text(["scenario", "probability"], _SCENARIOS),
        "events.csv": csv_text(events, _EVENTS),
        "provided.csv": csv_text(["scenario", "event", "resource", "mw"], provided),
    }
