"""Trains one of the benchmark's synthetic models: train.py NAME FOLDER.

Writes NAME.json or NAME.txt, and fresh rows to score as NAME.rows.f32 (row-major floats).
"""

import pickle
import sys
from pathlib import Path

import numpy as np
import xgboost
from numpy.typing import NDArray
from sklearn.ensemble import RandomForestClassifier

FEATURES = 30
TRAINING_ROWS = 23_700
SCORED_ROWS = 16_384
CATEGORY_COUNTS = [3, 5, 8, 12, 24, 40]
NAN_GOES_RIGHT = 8

# The trees (for each class), their depth, and the least weight of a leaf, which sets how many leaves they have.
BOOSTED = {
    "boosted-6": (500, 6, 13.0),
    "boosted-15": (736, 15, 7.6),
    "boosted-10": (300, 10, 3.0),
    "classes-10": (100, 6, 4.0),
    "categories": (500, 6, 13.0),
}
BINARY = {"objective": "binary:logistic"}

Floats = NDArray[np.float32]


def make_rows(name: str) -> tuple[Floats, NDArray[np.int64]]:
    """Rows and noisy labels, in which every feature matters, alone and with its neighbour."""
    random = np.random.default_rng(1)
    rows = random.standard_normal((TRAINING_ROWS + SCORED_ROWS, FEATURES), dtype=np.float32)
    effects = rows.copy()
    if name == "categories":
        for feature, count in enumerate(CATEGORY_COUNTS):
            codes = random.integers(count, size=len(rows))
            rows[:, feature] = codes
            effects[:, feature] = random.standard_normal(count)[codes]
        rows[random.random(rows.shape) < 0.1] = np.nan
    terms = np.hstack([np.sin(2 * effects), effects * np.roll(effects, 1, axis=1) / 2])
    scores = terms @ random.standard_normal((2 * FEATURES, 10 if name == "classes-10" else 2))
    return rows, (scores + random.gumbel(size=scores.shape)).argmax(axis=1)


def boost(name: str, rows: Floats, labels: NDArray[np.int64], folder: Path) -> None:
    trees, depth, leaf_weight = BOOSTED[name]
    classes = int(labels.max()) + 1
    settings = {"tree_method": "hist", "max_depth": depth, "min_child_weight": leaf_weight, "eta": 0.05, "nthread": 1}
    objective = {"objective": "multi:softprob", "num_class": classes} if classes > 2 else BINARY
    categorical = len(CATEGORY_COUNTS) if name == "categories" else 0
    types = ["c"] * categorical + ["q"] * (FEATURES - categorical)
    data = xgboost.DMatrix(rows, labels, feature_types=types, enable_categorical=True, nthread=1)
    xgboost.train(settings | objective, data, trees).save_model(folder / f"{name}.json")


def grow_forest(name: str, rows: Floats, labels: NDArray[np.int64], folder: Path) -> None:
    forest = RandomForestClassifier(100, random_state=1).fit(rows, labels)
    (folder / f"{name}.pickle").write_bytes(pickle.dumps(forest))
    (folder / f"{name}.txt").write_text(as_lightgbm(forest))


def as_lightgbm(forest: RandomForestClassifier) -> str:
    """A file that Serving imports, whose trees add up to the second class's probability."""
    lines = ["tree", "version=v4", "num_class=1", "num_tree_per_iteration=1", "label_index=0",
             f"max_feature_idx={FEATURES - 1}", "objective=regression",
             "feature_names=" + " ".join(f"Column_{i}" for i in range(FEATURES)),
             "feature_infos=" + " ".join(["[-9:9]"] * FEATURES), ""]
    for index, estimator in enumerate(forest.estimators_):
        tree = estimator.tree_
        is_leaf = tree.children_left < 0
        number = np.where(is_leaf, -np.cumsum(is_leaf), np.cumsum(~is_leaf) - 1)
        counts = tree.value[is_leaf, 0]
        fields = {
            "split_feature": tree.feature[~is_leaf],
            "threshold": tree.threshold[~is_leaf],
            "decision_type": np.full((~is_leaf).sum(), NAN_GOES_RIGHT),
            "left_child": number[tree.children_left[~is_leaf]],
            "right_child": number[tree.children_right[~is_leaf]],
            "leaf_value": counts[:, 1] / counts.sum(axis=1) / len(forest.estimators_),
        }
        lines += [f"Tree={index}", f"num_leaves={is_leaf.sum()}", "num_cat=0"]
        lines += [f"{key}={' '.join(map(repr, values.tolist()))}" for key, values in fields.items()] + [""]
    return "\n".join([*lines, "end of trees", ""])


def main(name: str, folder: Path) -> None:
    rows, labels = make_rows(name)
    train = boost if name in BOOSTED else grow_forest
    train(name, rows[:TRAINING_ROWS], labels[:TRAINING_ROWS], folder)
    rows[TRAINING_ROWS:].astype("<f4").tofile(folder / f"{name}.rows.f32")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
