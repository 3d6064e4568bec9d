"""The one exception that bad input raises."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy.

    Parameters
    ----------
    message : str
        A sentence or two for the user.
    position : int, optional
        The index of the offending character, when the input was typed text.

    Examples
    --------
    >>> try:
    ...     core.parse("1/(s+1")
    ... except core.InputError as error:
    ...     print(error.position)
    2
    """

    def __init__(self, message: str, position: int | None = None) -> None:
        super().__init__(message)
        self.position = position


class OutOfRange(InputError, IndexError):
    """An index that a model does not have. As an `IndexError` it also ends a loop over the model's rows."""
