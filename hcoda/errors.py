"""The one exception that means "the input is at fault"."""


class InputError(ValueError):
    """Bad data or a bad setting. The message names the cause and the remedy."""
