"""What a user can do to an auction. Each is one transaction, and enters the audit log.

Each checks its actor's role and raises `PermissionDenied`. Bad input raises `Refusal`, and a sound
request at the wrong moment raises `Conflict`. An actor of None is the schedule, or the operator.
"""
