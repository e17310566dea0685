"""The report, ``index.html``, and its public edition."""
