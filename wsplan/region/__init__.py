"""The Region, its grid and geometry, and sites on it."""
