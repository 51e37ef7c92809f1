"""`/api/v1/`: every app's routes, and the endpoints that span apps."""
