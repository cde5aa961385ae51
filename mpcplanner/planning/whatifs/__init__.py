"""Many solves of one network: comparisons, sweeps and outages."""
