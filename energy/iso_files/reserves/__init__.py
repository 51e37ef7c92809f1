"""The ISO's reserve prices, and its reserve settlement reports."""
