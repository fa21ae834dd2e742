"""Readers of the public files from which a map is built."""
