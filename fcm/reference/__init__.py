"""The manual's reference pages, written from what the code declares. Run it with `make docs`."""
