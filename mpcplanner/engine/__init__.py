"""Arrays in, arrays out: solvers for networks tied by coupling rows."""
