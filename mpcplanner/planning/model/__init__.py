"""A scenario as a linear programme, and the way back from its arcs and rows to the tables."""
