"""From coordinates or an address to a point."""
