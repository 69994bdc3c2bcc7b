"""What users do to whole plants: rename them, delete them, and keep the tables that they came from."""
