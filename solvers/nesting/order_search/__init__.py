"""What the three searches over the order of parts share, with their no-fit polygon decoder."""
