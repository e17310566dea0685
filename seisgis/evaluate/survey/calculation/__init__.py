"""From checked surveys to scores, with every step kept for the calculation sheet."""
