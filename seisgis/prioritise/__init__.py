"""Risk, class, action, rank and budget."""
