"""What pyclust raises and warns of."""


class InputError(ValueError):
    """A mistake in the user's files or options.

    The message is one line that names the file or option, the cause and the way out.
    """


class InputWarning(UserWarning):
    """Something in the input was repaired, guessed or left out."""
