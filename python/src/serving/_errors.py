"""The exceptions and the warning, whose messages are those of the command and the server."""

import inspect
import os
import warnings
from collections.abc import Iterable


class ServingError(Exception):
    """The base of every exception here."""


class InputError(ServingError, ValueError):
    """Rows or arguments that cannot be used as given."""


class ModelError(ServingError, ValueError):
    """A model that is damaged, cannot be represented, or does not give its library's scores."""


class ServerError(ServingError):
    """A server refused a call with the HTTP `status`. Without one, it could not be reached, or a job failed."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class ServingWarning(UserWarning):
    """Something was assumed that may change a score, as for a category that the model has not seen."""


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, ServingWarning, stacklevel=_depth_of_caller())


def _depth_of_caller() -> int:
    package = os.path.dirname(__file__)
    frame, depth = inspect.currentframe(), 0
    while frame is not None and os.path.dirname(frame.f_code.co_filename) == package:
        frame, depth = frame.f_back, depth + 1
    return depth
