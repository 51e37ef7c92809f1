"""What ancillary and reserve settlement share, to settle one participant's books."""
