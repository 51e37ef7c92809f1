"""Each kind of auction as a case: into the database, and back."""
