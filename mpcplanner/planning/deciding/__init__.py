"""Which sites, routes and lines to open: the search, and what follows from its choice."""
