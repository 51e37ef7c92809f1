"""Sending the event feed to participants' own systems, as Standard Webhooks 1.0 specifies."""
