"""Machines that keep their size, alone or among departments of unequal area."""
