"""The sizes of departments."""
