"""Compiled functions over plain arrays."""
