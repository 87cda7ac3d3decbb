"""Loads a model from a file, a folder or a server."""

import os
from pathlib import Path
from typing import Unpack

from serving import _uris
from serving._client import Client
from serving._errors import InputError, warn
from serving._model import Model
from serving._native import NativeModel, read_model
from serving._options import ImportOptions


def load(source: str | os.PathLike[str], *, threads: int | None = None, **options: Unpack[ImportOptions]) -> Model:
    """Loads a file or a folder in any format that Serving imports, and runs none of its code.

    A URI such as `models:/churn/Production` is fetched from the server that `Client()` calls.
    """
    if isinstance(source, str) and _uris.is_model_uri(source):
        if options:
            raise InputError("A registered version keeps its own labels, threshold and types.")
        return Client().load(source, threads=threads)
    model = Model(NativeModel(read_model(Path(source)), options), threads)
    warn(model._description["warnings"])
    return model
