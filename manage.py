#!/usr/bin/env python
"""The same program as `fcm`."""

from portal.cli import main

if __name__ == "__main__":
    main()
