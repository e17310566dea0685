"""Boundaries, faults, Vs30 and other geodata, and their downloads."""
