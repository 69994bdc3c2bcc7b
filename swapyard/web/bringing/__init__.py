"""Bringing a plant in the browser: its tables, what each is for, and what was understood of them."""
