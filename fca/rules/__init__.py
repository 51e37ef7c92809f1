"""The tariff: typed values in, typed results out. No Django, files or clock."""
