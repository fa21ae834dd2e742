"""The rate engine, the placement methods, bounds and the Plan."""
