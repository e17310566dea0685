"""The app: pages in a browser over the same functions that the commands call."""
