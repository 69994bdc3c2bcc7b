"""Opening a database from its address, and transactions."""
