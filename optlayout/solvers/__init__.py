"""Search methods. Each sees only a Search."""
