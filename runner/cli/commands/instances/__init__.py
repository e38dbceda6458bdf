"""These commands work on single instances and on instance sets."""
