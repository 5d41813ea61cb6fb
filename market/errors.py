"""The error whose message is meant for a person."""


class RuedaError(Exception):
    """A failure with a cause that the user can mend. It is shown as one line, with no traceback."""
