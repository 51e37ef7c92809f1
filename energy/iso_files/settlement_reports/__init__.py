"""The ISO's load, NCPC, ARR and tariff reports: their formulas, and what a case takes from them."""
