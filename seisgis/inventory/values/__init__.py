"""What the cells of an inventory mean: dates, storeys, numbers and the vocabulary."""
