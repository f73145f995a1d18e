"""Positions and areas from CSV and GeoJSON, and their projection to metres."""
