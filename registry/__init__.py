"""The shared records: participants, users, zones, resources, obligations and the audit log."""
