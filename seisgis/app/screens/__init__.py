"""One module a screen. Each has a ``blueprint``, which the server finds by itself."""
