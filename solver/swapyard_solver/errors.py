"""The errors that reach users as one line, with no traceback."""


class SwapyardError(Exception):
    """A failure whose message says all that the user needs."""


class InputError(SwapyardError, ValueError):
    """A file, array or option that cannot be used."""


class NoLongerValid(InputError):
    """A layout that only an earlier release accepted, so that a database may rightly hold it."""
