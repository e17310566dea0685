"""The calculation sheet of surveyed buildings."""
