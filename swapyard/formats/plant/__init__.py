"""What a table's cells mean: flows, sites, layouts, ratings and rules."""
