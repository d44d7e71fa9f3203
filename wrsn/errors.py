"""The two ways in which wrsn fails on purpose, and the one in which it doubts."""


class WrsnError(Exception):
    """An error with a message meant for the user. The command line prints it without a traceback."""


class InputError(WrsnError):
    """Bad input: a file, a setting or a command. Exit status 2."""

    def __init__(self, cause: str, file: str | None = None, place: str | None = None) -> None:
        super().__init__(cause, file, place)
        self.cause, self.file, self.place = cause, file, place

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.cause) if part)


class InputWarning(UserWarning):
    """Input that was read in the likeliest of several ways. The message says how to settle it."""


class RunError(WrsnError):
    """A run that could not go on: an agent raised, a peer stayed away, the disk filled. Exit status 1."""
