"""Scores tabular models in process with Serving's engines, and calls a Serving server."""

from serving import spark
from serving._client import Client
from serving._conversion import convert
from serving._errors import InputError, ModelError, ServerError, ServingError, ServingWarning
from serving._jobs import Job
from serving._loading import load
from serving._model import Explanation, Model

__all__ = [
    "Client",
    "Explanation",
    "InputError",
    "Job",
    "Model",
    "ModelError",
    "ServerError",
    "ServingError",
    "ServingWarning",
    "convert",
    "load",
    "spark",
]
