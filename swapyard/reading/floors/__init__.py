"""Floors: plans, lists of sites, distances and plain rectangles."""
