#!/usr/bin/env python
"""The same program as `fcm`."""

from fcm.cli import main

if __name__ == "__main__":
    main()
