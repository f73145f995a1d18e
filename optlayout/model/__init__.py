"""Physics and costs. No files and no printing."""
