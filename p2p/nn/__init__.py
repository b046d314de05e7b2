"""Layers and weight files, on NumPy alone. They know no particular network."""
