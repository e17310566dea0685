"""The rules by which a typed address is read, wherever it is typed."""
