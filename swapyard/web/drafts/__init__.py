"""A plant that is being entered in the browser: its tables, their roles, and a preview of the result."""
