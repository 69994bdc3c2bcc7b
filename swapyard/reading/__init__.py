"""From files, frames and options to a Plant. `plants.py` is the way in."""
