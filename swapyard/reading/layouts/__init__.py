"""Today's layout."""
