"""The tables, how each dialect spells them, and upgrading older databases."""
