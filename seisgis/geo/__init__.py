"""Geometry without an object for each building: WKB, projection, indexes, distances."""
