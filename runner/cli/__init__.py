"""Holds the command line: one file per command. Heavy libraries are imported only on use."""
