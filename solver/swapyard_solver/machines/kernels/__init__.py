"""The compiled parts of the search for machines."""
