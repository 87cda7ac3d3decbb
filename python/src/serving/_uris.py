"""Reads a URI such as models:/churn/Production, models:/churn/3 or models:/churn@champion."""

import re

from serving._errors import InputError

_URI = re.compile(r"(?i:models):/(?P<name>[^/@]+)(/(?P<version>[0-9]+)|/(?P<stage>[^/]+)|@(?P<alias>[^/@]+))?")


def is_model_uri(text: str) -> bool:
    return text.lower().startswith("models:")


def parse(uri: str) -> tuple[str, dict[str, str | None]]:
    """The model's name, and the query parameters that choose its version."""
    match = _URI.fullmatch(uri)
    if match is None:
        raise InputError(
            f"{uri!r} is not a model URI. Write models:/NAME/STAGE, models:/NAME/NUMBER or models:/NAME@ALIAS."
        )
    return match["name"], {key: match[key] for key in ("stage", "version", "alias")}
