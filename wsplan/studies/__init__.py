"""Plans over a grid of parameters and maps."""
