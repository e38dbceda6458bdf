"""Curves, and the closed contours that they form. Nothing here knows what a layer means."""
