"""Getting cells out of any file, whatever it was saved as."""
