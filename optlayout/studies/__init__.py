"""Engineering studies of a site, a network or a design."""
