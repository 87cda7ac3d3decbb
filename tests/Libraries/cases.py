"""Writes a case for the test class ModelCase: a model's rows, and the scores that its own library gives them."""
import json
from pathlib import Path

import numpy as np
import pandas as pd


def new_case(root, name):
    folder = Path(root) / name
    folder.mkdir(parents=True)
    return folder


def write_case(folder, rows, scores, tolerance=1e-9, **about):
    """`scores` has a column for each name that `serving score` writes. None marks a row that the library refuses."""
    records = rows.astype(object).where(rows.notna(), None).to_dict("records")
    (folder / "input.jsonl").write_text("".join(json.dumps(record) + "\n" for record in records))
    columns = {name: [_plain(value) for value in values] for name, values in scores.items()}
    pd.DataFrame(columns, dtype=object).to_csv(folder / "expected.csv", index=False)
    (folder / "case.json").write_text(json.dumps({"tolerance": tolerance, **about}))


def write_refusal(folder, word):
    (folder / "case.json").write_text(json.dumps({"must_refuse": word}))


def _plain(value):
    """A float32 becomes a double, so that it is written with all its digits."""
    return value.item() if isinstance(value, np.generic) else value
