"""Earthquakes: their sources, shaking and damage."""
