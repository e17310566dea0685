"""Published formulas, one method a file. Arrays in, arrays out, with NumPy alone."""
