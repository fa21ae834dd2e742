"""Colours, map layers, rasters and charts, for the dashboard and the HTML report."""
