"""The tables of a capacity settlement's case, in the order of the manual."""

from market.rulebook import CAPACITY
from market.shadow.tables import BOOKS_SETTINGS, POOL_TOTALS
from market.tables import PRICE, Column, Fixed, Month, Settings, Table, Text, YesNo
from market.tables.columns import optional
from market.tables.editions import rules_setting
from settlement.tables import costs, load, performance, retention, scarcity, supply

SETTINGS = Settings(
    "What is settled.",
    [
        Column("month", Month(), "The Obligation Month, or the first of several."),
        optional("last_month", Month(), "The last, in the same commitment period."),
        optional("avoided_loss_factor", supply.FACTOR, "For demand resources. By default, 1.08."),
        optional("distribution_loss_factor", supply.FACTOR, "For dispatched demand's energy."),
        optional("starting_price", PRICE, "That of the period's auction. Scarcity needs it."),
        optional(
            "performance_rate",
            Fixed(2, 0, 10**7),
            "The Capacity Performance Payment Rate, in $/MWh. By default, that of the date.",
        ),
        optional(
            "merge_zones",
            YesNo(),
            "Until May 2016, whether `zones` are the modeled ones, to be merged where they cleared "
            "at one price. By default they are final.",
        ),
        optional("description", Text(), "A line that heads the result.", ""),
        rules_setting(CAPACITY),
        *BOOKS_SETTINGS,
    ],
)

TABLES: tuple[Table | Settings, ...] = (
    SETTINGS,
    *(
        each
        for module in (supply, retention, scarcity, performance, load, costs)
        for each in vars(module).values()
        if isinstance(each, Table)
    ),
    POOL_TOTALS,
)
