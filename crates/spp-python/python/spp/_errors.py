"""What spp raises, and what it warns with."""

import os
import sys
import warnings


class Error(Exception):
    """Bad input. ``file`` and ``line`` say where, if that is known, and ``cause`` says what."""

    __module__ = "spp"

    def __init__(
        self,
        message: str,
        file: str | None = None,
        line: int | None = None,
        cause: str | None = None,
    ) -> None:
        super().__init__(message)
        self.file = file
        self.line = line
        self.cause = message if cause is None else cause


class ModelWarning(UserWarning):
    """Something about a model or an answer that its user should know."""

    __module__ = "spp"


def warn(message: str) -> None:
    """Warns in the name of the nearest caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ModelWarning, stacklevel=level)
