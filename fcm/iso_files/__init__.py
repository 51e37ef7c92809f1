"""The ISO's own files, where more than one app reads them."""
