"""After a real earthquake: the latest results, its shaking and the register, brought together."""
