"""Sign-in, and a participant's users and API tokens."""
