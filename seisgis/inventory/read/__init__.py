"""From files to rows with the product's own columns."""
