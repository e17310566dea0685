"""The map, the lists, the report and the calculation sheet."""
