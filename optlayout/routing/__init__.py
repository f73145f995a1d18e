"""Design the cables for given positions."""
