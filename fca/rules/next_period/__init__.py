"""From one period's auction to the next period's zones and resources. Start at `case`."""
