"""Exact prices: the slopes of total cost on either side of a figure, and how far they hold."""
