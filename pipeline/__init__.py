"""The DVC pipeline, and the scripts that rebuild the data shipped in the package."""
