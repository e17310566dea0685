"""Checks that flag a building and change no score: ground, slope, neighbours, plans."""
