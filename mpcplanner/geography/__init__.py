"""The basemap, towns and projections. Knows no scenario."""
