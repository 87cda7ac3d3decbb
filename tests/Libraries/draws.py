"""Seeded choices of classes and settings that work with whichever releases are installed."""
import importlib
import inspect
import random

from sklearn.experimental import enable_halving_search_cv  # noqa: F401
from sklearn.utils import all_estimators

CLASSES = dict(all_estimators())
for module, names in {
    "xgboost": ["XGBClassifier", "XGBRegressor", "XGBRFClassifier", "XGBRFRegressor"],
    "lightgbm": ["LGBMClassifier", "LGBMRegressor"],
    "catboost": ["CatBoostClassifier", "CatBoostRegressor"],
    "imblearn.under_sampling": ["RandomUnderSampler"],
}.items():
    try:
        CLASSES |= {name: getattr(importlib.import_module(module), name) for name in names}
    except ImportError:
        pass


class Any:
    """A setting that takes one of several values."""

    def __init__(self, *values):
        self.values = values


class Draws(random.Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.used = set()

    def one(self, *values):
        return self.choice(values)

    def chance(self, probability):
        return self.random() < probability

    def make(self, name, *arguments, **settings):
        """Settings that this release lacks are left out. A class that it lacks raises KeyError."""
        kind = CLASSES[name]
        known = inspect.signature(kind.__init__).parameters
        takes_any = any(parameter.kind == parameter.VAR_KEYWORD for parameter in known.values())
        settings = {"random_state": self.randrange(1000)} | settings if "random_state" in known else settings
        chosen = {key: self.choice(each.values) if isinstance(each, Any) else each for key, each in settings.items()}
        self.used.add(name)
        return kind(*arguments, **{key: value for key, value in chosen.items() if takes_any or key in known})

    def make_one(self, table):
        """`table` has the settings of each class. Several names in one key share theirs."""
        options = [(name, settings) for names, settings in table.items() for name in names.split() if name in CLASSES]
        name, settings = self.choice(options)
        return self.make(name, **settings)
