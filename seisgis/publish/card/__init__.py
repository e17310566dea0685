"""The card of one building, which the map shows and ``seisgis explain`` prints."""
