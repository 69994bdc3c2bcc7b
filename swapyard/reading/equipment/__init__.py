"""Handling equipment, and the labels of money and time that its headings give."""
