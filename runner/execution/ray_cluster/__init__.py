"""Holds all the code that calls Ray. Import `connection` first, since it sets Ray's switches."""
