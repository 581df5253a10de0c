"""What gpseg raises and warns. A message is one line: the cause and, if any, the remedy."""

import warnings


class GpsegError(Exception):
    """A failure that the user can understand and mend."""


class InputError(GpsegError):
    """A recording, table or note list cannot be used."""


class OutputError(GpsegError):
    """A result cannot be written, or writing it would destroy something."""


class ConfigError(GpsegError):
    """A config, or an option of the call, is wrong."""


class GpsegWarning(UserWarning):
    """The work went on, but the user should know of something."""


def warn(message: str) -> None:
    """Issue a `GpsegWarning`, which the command prints and a program may filter."""
    warnings.warn(message, GpsegWarning, stacklevel=2)
