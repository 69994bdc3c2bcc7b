"""The use cases. The command line, Python and the web pages all call these, and add only their own wording."""
