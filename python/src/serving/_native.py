"""Calls the functions of serving.h. ctypes releases the GIL for each call."""

import ctypes
import functools
import json
import os
import weakref
from collections.abc import Mapping
from ctypes import POINTER, byref, c_char_p, c_int, c_int32, c_int64, c_size_t, c_void_p
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from serving._errors import InputError, ModelError, ServingError

_ERRORS: dict[int, type[Exception]] = {1: InputError, 2: ModelError, 3: MemoryError}

_capsule_pointer = ctypes.PYFUNCTYPE(c_void_p, ctypes.py_object, c_char_p)(("PyCapsule_GetPointer", ctypes.pythonapi))


class ArrowStream(Protocol):
    def __arrow_c_stream__(self) -> object: ...


class Options(ctypes.Structure):
    _fields_ = (("threads", c_int32), ("keeps_bad_rows", c_int32), ("explains", c_int32), ("explain_output", c_char_p))


class _Result(ctypes.Structure):
    _fields_ = (
        ("rows", c_int64),
        ("columns", c_int64),
        ("values", c_void_p),
        ("warnings", c_char_p),
        ("errors", c_char_p),
        ("explanation", c_char_p),
    )


class Scores(NamedTuple):
    values: NDArray[np.float64]
    warnings: list[str]
    errors: list[str]
    explanation: bytes | None


class NativeModel:
    """Owns a serving_model."""

    def __init__(self, content: bytes, options: Mapping[str, Any], reference: ArrowStream | None = None) -> None:
        library, message = _library(), c_char_p()
        capsule = None if reference is None else reference.__arrow_c_stream__()
        self._pointer = c_void_p()
        text = json.dumps(options, default=lambda value: value.tolist()).encode()
        status = library.serving_load(
            content, len(content), text, _stream_in(capsule), byref(self._pointer), byref(message)
        )
        _check(status, message)
        # At exit a daemon thread may still be scoring.
        weakref.finalize(self, library.serving_free_model, self._pointer).atexit = False  # type: ignore[misc]

    def describe(self) -> Any:
        return json.loads(_library().serving_describe(self._pointer))

    def file(self) -> bytes:
        size = c_size_t()
        start = _library().serving_model_file(self._pointer, byref(size))
        return ctypes.string_at(start, size.value)

    def score(self, rows: ArrowStream | bytes, options: Options) -> Scores:
        """Scores a table, or JSON."""
        library, result, message = _library(), _Result(), c_char_p()
        try:
            if isinstance(rows, bytes):
                status = library.serving_score_json(self._pointer, rows, len(rows), options, result, message)
            else:
                capsule = rows.__arrow_c_stream__()
                status = library.serving_score_arrow(self._pointer, _stream_in(capsule), options, result, message)
            _check(status, message)
            values = np.empty((result.rows, result.columns))
            if result.rows:
                ctypes.memmove(values.ctypes.data, result.values, values.nbytes)
            return Scores(values, _lines(result.warnings), _lines(result.errors), result.explanation)
        finally:
            library.serving_free_result(result)


def read_model(path: Path) -> bytes:
    """What an import takes: a file as it is, or a folder zipped."""
    if not path.is_dir():
        return path.read_bytes()
    content, size, message = c_void_p(), c_size_t(), c_char_p()
    _check(_library().serving_zip_folder(os.fsencode(path), byref(content), byref(size), message), message)
    try:
        return ctypes.string_at(content, size.value)
    finally:
        _library().serving_free(content)


def _stream_in(capsule: object | None) -> int | None:
    """The pointer is valid while the capsule lives."""
    return None if capsule is None else int(_capsule_pointer(capsule, b"arrow_array_stream"))


def _lines(text: bytes | None) -> list[str]:
    return [] if text is None else text.decode().split("\n")


def _check(status: int, message: c_char_p) -> None:
    if status != 0:
        text = (message.value or b"There is not enough memory.").decode(errors="replace")
        _library().serving_free(message)
        raise _ERRORS.get(status, ServingError)(text)


@functools.cache
def _library() -> ctypes.CDLL:
    library = ctypes.CDLL(os.path.join(os.path.dirname(__file__), "native", "libserving.so"))
    message = POINTER(c_char_p)
    scoring = (POINTER(Options), POINTER(_Result), message)
    signatures: dict[str, tuple[Any, ...]] = {
        "serving_load": (c_int, c_char_p, c_size_t, c_char_p, c_void_p, POINTER(c_void_p), message),
        "serving_zip_folder": (c_int, c_char_p, POINTER(c_void_p), POINTER(c_size_t), message),
        "serving_describe": (c_char_p, c_void_p),
        "serving_model_file": (c_void_p, c_void_p, POINTER(c_size_t)),
        "serving_score_arrow": (c_int, c_void_p, c_void_p, *scoring),
        "serving_score_json": (c_int, c_void_p, c_char_p, c_size_t, *scoring),
        "serving_free": (None, c_void_p),
        "serving_free_result": (None, POINTER(_Result)),
        "serving_free_model": (None, c_void_p),
    }
    for name, (returned, *parameters) in signatures.items():
        function = getattr(library, name)
        function.restype = returned
        function.argtypes = parameters
    return library
