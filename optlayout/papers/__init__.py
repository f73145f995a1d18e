"""The published tables, ours beside them, and a verdict on each claim."""
