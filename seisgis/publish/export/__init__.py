"""The results as a file for a GIS."""
