"""Loading a case into the database, and writing one back. `kinds.py` lists what can be."""

from fcm.cases.auction import TABLES, Imported, export_case, import_case

__all__ = ["TABLES", "Imported", "export_case", "import_case"]
