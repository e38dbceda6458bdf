"""Writes text and progress for a terminal."""
