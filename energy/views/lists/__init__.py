"""The lists on the energy pages."""
