"""Layouts as text, files and pictures."""
