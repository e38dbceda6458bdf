"""Reads a DXF file into strokes."""
