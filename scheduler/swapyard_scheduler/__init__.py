"""Cuts runs into jobs, for a cluster (`service`) or for threads on this machine (`local`)."""
