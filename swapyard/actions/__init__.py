"""The use cases. The command line, Python and the web pages call these, and add only their wording."""
