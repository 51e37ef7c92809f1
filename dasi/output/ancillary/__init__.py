"""An ancillary settlement for the ledger, as JSON, as tables and for a terminal."""
