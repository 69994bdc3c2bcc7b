"""The read-only dashboard and HTTP API."""
