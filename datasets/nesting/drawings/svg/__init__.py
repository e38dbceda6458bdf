"""Reads an SVG file into strokes."""
