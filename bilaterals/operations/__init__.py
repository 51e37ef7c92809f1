"""What a user can do. Each function is one transaction.

Bad input raises `Refusal`. A sound request that the state of things forbids raises `Conflict`.
"""

SCOPE = "capacity trades"
"""What a trade locks. Its limits count those confirmed in other windows, so windows share one.

Confirming a supply trade locks only the parts that are its two resources."""
