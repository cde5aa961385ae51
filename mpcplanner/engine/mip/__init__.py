"""Open-or-shut decisions, laid over a linear programme: a mixed-integer programme (MIP)."""
