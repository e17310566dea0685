"""What the cells of an inventory mean: storeys, numbers and the vocabulary."""
