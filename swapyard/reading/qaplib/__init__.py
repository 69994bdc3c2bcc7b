"""QAPLIB's instance (.dat) and solution (.sln) files, and the dialects of them that people publish."""
