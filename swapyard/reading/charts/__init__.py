"""Square charts, of flows, distances, costs or ratings."""
