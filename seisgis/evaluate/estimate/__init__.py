"""The official form, run on plausible buildings that fit a record."""
