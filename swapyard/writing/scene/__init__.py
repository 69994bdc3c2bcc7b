"""What a picture shows, as plain shapes and texts. Each kind has a Drawer; `pictures` writes the result."""
