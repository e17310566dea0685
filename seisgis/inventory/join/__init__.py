"""What other files and the city's records add to each building."""
