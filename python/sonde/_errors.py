"""The exceptions, whose messages are the command line's."""


class SondeError(Exception):
    """Sonde could not do what was asked. A run that failed can be resumed once the cause is mended."""


class InputError(SondeError, ValueError):
    """The problem, the data or an argument was refused."""


SondeError.__module__ = InputError.__module__ = "sonde"
