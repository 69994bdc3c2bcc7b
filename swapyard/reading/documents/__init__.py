"""JSON files that hold a whole instance."""
