"""The flags of `serving import`, as keyword arguments."""

from collections.abc import Sequence
from typing import TypedDict


class ImportOptions(TypedDict, total=False):
    labels: Sequence[str]
    targets: Sequence[str]
    threshold: float
    positive_class: str
    category_columns: Sequence[str]
    missing: float
    floats: Sequence[str]
    integers: Sequence[str]
