"""Each kind of trade's terms, set against the database.

Each module has `place`, which finds what the terms name, and `breaches`.
"""

from types import ModuleType

from bilaterals.loaders.validation import load, reconfiguration, score, supplemental, supply
from bilaterals.tables.terms import Kind

VALIDATORS: dict[str, ModuleType] = {
    Kind.SUPPLY: supply,
    Kind.LOAD: load,
    Kind.SUPPLEMENTAL: supplemental,
    Kind.SCORE: score,
    Kind.RECONFIGURATION: reconfiguration,
}
