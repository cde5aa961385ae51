"""Foreign tables: a sheet and a mapping give a preview, which holds the scenario to be."""
