"""What the city's own data teach the estimate. Each part tests itself before it is used."""
