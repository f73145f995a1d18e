"""Encodings: from genomes to costs and designs."""
