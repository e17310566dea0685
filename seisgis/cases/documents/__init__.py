"""Letters to owners and work packages for engineers."""
