"""From a place to its zone, its ground and its seismic demand."""
