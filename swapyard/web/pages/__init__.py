"""The routes that people see."""
