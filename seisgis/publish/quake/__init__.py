"""The brief, map and team sheets of a real earthquake."""
