"""These commands make runs."""
