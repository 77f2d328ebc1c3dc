"""The one kind of error that is shown to people."""


class InputError(Exception):
    """Input was refused. The message names the cause and may quote the input, so it is never logged."""
