"""What a user can see of an auction. Whatever they may not see is a 404, as if it did not exist."""
