"""The choices of one analysis as a value, and what follows from them."""
