"""The exact LASSO path, compiled by Numba. Arrays in, arrays out."""
