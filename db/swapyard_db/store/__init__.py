"""What is kept: instances, layouts, methods' shared state, bounds and live services."""
