"""Run, store and compare many runs."""
