"""The Forward Reserve Market from files: its tables, its command and its output."""
