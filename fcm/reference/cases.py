"""The page of each kind of case, from its market's declaration."""

from textwrap import fill

from market.declaration import Market


def case_page(market: Market) -> str:
    name, sample = market.name, ""
    if market.sample:
        sample = f", and `fcm sample {name} DIR` writes one to start from"
    paragraphs = (
        f"`fcm {market.command}` runs it{sample}. It is a folder of tables, or a workbook with a "
        "sheet for each, in any form that [Files](../files.md) lists. "
        f"[The rules](../../rules/{name}.md) give our readings of the tariff.",
        market.about,
        "This page is generated from the tables' declarations.",
    )
    opening = (f"{fill(each, 100, break_on_hyphens=False)}\n" for each in paragraphs)
    tables = [each.markdown() for each in market.tables if each not in market.described_elsewhere]
    heading = ["## Tables\n"] if tables else []
    return "\n".join([f"# The {name} case\n", *opening, *heading, *tables])
