"""What users ask of the database, and the audit that checks its answers."""
