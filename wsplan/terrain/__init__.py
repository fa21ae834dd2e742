"""Ground heights, and the loss that hills add to a path."""
