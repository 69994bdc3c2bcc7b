"""Rules, and the costs of placing and moving."""
