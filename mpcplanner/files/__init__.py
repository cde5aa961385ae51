"""Scenarios and results on disk."""
