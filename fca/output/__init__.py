"""An auction's result for programs and people: JSON, tables, the terminal and the report."""
