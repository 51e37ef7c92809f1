"""Loading, running and publishing a day of real-time dispatch."""
