"""From the city's files to one row for each building."""
