"""Small maps for paper, which need no script, no tiles and no network."""
