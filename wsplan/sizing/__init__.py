"""How many devices one station needs to serve its cell."""
