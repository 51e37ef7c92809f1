"""A qualification case: its tables, and how they become the rules' inputs."""

from qualification.tables.declarations import TABLES
from qualification.tables.reading import located, qualification_from

__all__ = ["TABLES", "located", "qualification_from"]
