"""Choosing the handling equipment together with the layout, for a problem of any other kind."""
