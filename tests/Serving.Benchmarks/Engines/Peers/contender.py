"""The Python side of ChildContender, whose requests come on standard input."""
import json
import sys
import time
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np


def answer(predict_proba: Callable[[Any], np.ndarray], rows: Any) -> None:
    """`rows` is an array or a data frame. It is cut into batches before the clock starts."""
    @cache
    def batch(size: int, index: int) -> Any:
        return rows[index * size:(index + 1) * size]

    def batches(size: int, first: int, count: int) -> list[Any]:
        return [batch(size, index % (len(rows) // size)) for index in range(first, first + count)]

    for line in sys.stdin:
        request, *words = line.split()
        numbers = [int(word) for word in words]
        chosen = batches(numbers[0], 0, numbers[1]) if request == "scores" else batches(*numbers)
        started = time.perf_counter()
        scores = [predict_proba(each) for each in chosen]
        seconds = time.perf_counter() - started
        print(json.dumps(np.vstack(scores)[:, 1].tolist() if request == "scores" else seconds), flush=True)
