"""Maps and charts as plain data, and their rendering with matplotlib. No Qt."""
