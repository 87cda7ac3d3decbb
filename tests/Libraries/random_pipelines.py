"""Random scikit-learn pipelines, over every class that Serving converts and the settings that bear on a score."""
import sys

import numpy as np
from sklearn import compose, feature_selection, pipeline

from draws import CLASSES, Any

YES_NO = Any(True, False)
RARE = {"min_frequency": Any(None, None, 12), "max_categories": Any(None, None, 3)}
TREES = {"max_depth": Any(2, 5, None), "min_samples_leaf": Any(1, 4)}
FOREST = TREES | {"n_estimators": Any(1, 6), "max_features": Any(1.0, "sqrt")}
BAGGING = {"n_estimators": 4, "max_features": Any(1.0, 0.7), "bootstrap_features": YES_NO, "max_samples": Any(1.0, 0.2)}
NETWORK = {
    "hidden_layer_sizes": Any((5,), (6, 3), ()), "activation": Any("relu", "tanh", "logistic", "identity"),
    "max_iter": 8,
}
XGBOOST = {"n_estimators": 5, "max_depth": 3, "n_jobs": 1, "missing": Any(np.nan, np.nan, 0.0, 2.0)}
SEARCHES = ["GridSearchCV", "RandomizedSearchCV", "HalvingGridSearchCV", "HalvingRandomSearchCV"]
LIGHTGBM = {
    "n_estimators": 6, "min_child_samples": 5, "verbose": -1, "n_jobs": 1, "zero_as_missing": Any(False, False, True),
}
CATBOOST = {"iterations": 6, "depth": 3, "verbose": 0, "thread_count": 1, "allow_writing_files": False}

SCALERS = {
    "StandardScaler": {"with_mean": YES_NO, "with_std": YES_NO},
    "MinMaxScaler": {"feature_range": Any((0, 1), (-2, 3)), "clip": YES_NO},
    "MaxAbsScaler": {"clip": YES_NO},
    "RobustScaler": {"with_centering": YES_NO, "with_scaling": YES_NO, "unit_variance": YES_NO},
    "PowerTransformer": {"method": Any("yeo-johnson", "yeo-johnson", "box-cox"), "standardize": YES_NO},
    "QuantileTransformer": {"n_quantiles": Any(7, 60), "output_distribution": Any("uniform", "normal")},
}
NUMBER_STEPS = SCALERS | {
    "Normalizer": {"norm": Any("l1", "l2", "max")},
    "Binarizer": {"threshold": Any(0.0, 0.3, 2)},
    "KBinsDiscretizer": {
        "n_bins": Any(2, 5), "encode": Any("onehot", "onehot-dense", "ordinal"), "strategy": Any("uniform", "quantile"),
    },
    "PolynomialFeatures": {"degree": Any(2, 3, (2, 2)), "interaction_only": YES_NO, "include_bias": YES_NO},
    "SplineTransformer": {
        "n_knots": Any(3, 5), "degree": Any(1, 2, 3), "knots": Any("uniform", "uniform", "quantile"),
        "include_bias": YES_NO,
        "extrapolation": Any("error", "constant", "linear", "continue", "periodic"),
        "handle_missing": Any("error", "zeros"),
    },
    "PCA": {"n_components": Any(1, 2), "whiten": YES_NO},
    "TruncatedSVD": {"n_components": Any(1, 2)},
    "FunctionTransformer": {
        "func": Any(
            None, np.log1p, np.log1p, np.sqrt, np.abs, np.square, np.tanh, np.sign, np.floor, np.cbrt, np.log10,
        ),
        "validate": Any(False, False, True),
    },
}
ENCODERS = {
    "OneHotEncoder": RARE | {
        "handle_unknown": Any("error", "ignore", "ignore", "infrequent_if_exist", "warn"),
        "drop": Any(None, None, "first", "if_binary"), "sparse_output": YES_NO,
    },
    "OrdinalEncoder": RARE | {"encoded_missing_value": Any(np.nan, -2)},
    "TargetEncoder": {"smooth": Any("auto", 3.0), "cv": 2},
}
CLASSIFIERS = {
    "DecisionTreeClassifier ExtraTreeClassifier": TREES | {"class_weight": Any(None, "balanced")},
    "RandomForestClassifier ExtraTreesClassifier": FOREST | {"class_weight": Any(None, "balanced")},
    "GradientBoostingClassifier": {
        "n_estimators": 5, "loss": Any("log_loss", "exponential"), "init": Any(None, "zero"),
    },
    "HistGradientBoostingClassifier": {"max_iter": 5, "min_samples_leaf": 5, "max_bins": Any(255, 20)},
    "AdaBoostClassifier": {"n_estimators": 6, "algorithm": Any("SAMME", "SAMME.R")},
    "BaggingClassifier": BAGGING,
    "LogisticRegression": {
        "solver": Any("lbfgs", "liblinear", "newton-cholesky"),
        "multi_class": Any("auto", "auto", "ovr", "multinomial"),
        "fit_intercept": YES_NO, "max_iter": 20,
    },
    "LogisticRegressionCV": {"Cs": 2, "cv": 2, "max_iter": 20},
    "SGDClassifier": {"loss": Any("hinge", "log_loss", "modified_huber"), "max_iter": 10, "average": YES_NO},
    "RidgeClassifier RidgeClassifierCV Perceptron PassiveAggressiveClassifier LinearSVC": {"fit_intercept": YES_NO},
    "LinearDiscriminantAnalysis": {"solver": Any("svd", "lsqr")},
    "GaussianNB": {"var_smoothing": 1e-2},
    "MLPClassifier": NETWORK,
    "DummyClassifier": {"strategy": Any("prior", "most_frequent")},
    "XGBClassifier XGBRFClassifier": XGBOOST,
    "LGBMClassifier": LIGHTGBM,
    "CatBoostClassifier": CATBOOST,
}
REGRESSORS = {
    "DecisionTreeRegressor ExtraTreeRegressor": TREES | {
        "criterion": Any("squared_error", "absolute_error", "poisson"),
    },
    "RandomForestRegressor ExtraTreesRegressor": FOREST,
    "GradientBoostingRegressor": {
        "n_estimators": 5, "loss": Any("squared_error", "huber", "quantile"), "init": Any(None, None, "zero"),
    },
    "HistGradientBoostingRegressor": {
        "max_iter": 5, "min_samples_leaf": 5, "loss": Any("squared_error", "absolute_error", "poisson", "gamma"),
    },
    "AdaBoostRegressor": {"n_estimators": 6},
    "BaggingRegressor": BAGGING,
    "LinearRegression Ridge RidgeCV Lasso ElasticNet Lars LassoLars BayesianRidge ARDRegression HuberRegressor "
    "OrthogonalMatchingPursuit LinearSVR SGDRegressor": {"fit_intercept": YES_NO},
    "LassoCV ElasticNetCV LarsCV LassoLarsCV LassoLarsIC OrthogonalMatchingPursuitCV": {"cv": 2},
    "MultiTaskLasso MultiTaskElasticNet PassiveAggressiveRegressor RANSACRegressor": {},
    "QuantileRegressor": {"alpha": 0.01, "solver": "highs"},
    "TheilSenRegressor": {"max_subpopulation": 20},
    "PoissonRegressor GammaRegressor TweedieRegressor": {"power": Any(0, 1.5), "link": Any("auto", "log", "identity")},
    "MLPRegressor": NETWORK | {"loss": Any("squared_error", "poisson")},
    "DummyRegressor": {"strategy": Any("mean", "median")},
    "XGBRegressor XGBRFRegressor": XGBOOST,
    "LGBMRegressor": LIGHTGBM | {"objective": Any("regression", "poisson")},
    "CatBoostRegressor": CATBOOST,
}


def chain(steps):
    steps = [(f"step{index}", step) for index, step in enumerate(steps)]
    return pipeline.Pipeline(steps) if steps else "passthrough"


def numbers(draws):
    steps = [draws.make_one(NUMBER_STEPS) for _ in range(draws.one(0, 1, 1, 2))]
    imputer = draws.make(
        "SimpleImputer", strategy=Any("mean", "median", "most_frequent", "constant"),
        add_indicator=Any(False, False, True),
        missing_values=Any(*[np.nan] * 7, 2.0), keep_empty_features=YES_NO)
    first = chain([imputer] * draws.chance(0.8) + steps)
    if draws.chance(0.15):
        other = draws.one(
            draws.make("MissingIndicator", features=Any("all", "missing-only"), error_on_new=YES_NO), "drop",
        )
        return draws.make("FeatureUnion", [("a", first), ("b", other)], transformer_weights=Any(None, {"a": 0.5}))
    return first


def categories(draws):
    encoder = draws.make_one(ENCODERS)
    if type(encoder).__name__ == "OrdinalEncoder" and draws.chance(0.7):
        encoder.set_params(handle_unknown="use_encoded_value", unknown_value=draws.one(-1, np.nan))
    imputer = draws.make("SimpleImputer", strategy=Any("most_frequent", "constant"))
    return chain([imputer, encoder]) if draws.chance(0.4) else encoder


def columns(draws, table):
    def pick(names):
        names = draws.sample(names, draws.randint(1, len(names)))
        positions = [table.columns.get_loc(name) for name in names]
        return draws.one(names, positions, [name in names for name in table.columns])

    words = compose.make_column_selector(dtype_include=object) if draws.chance(0.3) else pick(["town", "plan"])
    parts = [
        ("numbers", numbers(draws), pick(["height", "income", "rate", "visits"])),
        ("words", categories(draws), words),
        ("codes", draws.one(categories(draws), "drop", "passthrough"), pick(["grade", "member"])),
    ]
    return draws.make(
        "ColumnTransformer", parts, remainder=Any("drop", "drop", "passthrough"), sparse_threshold=Any(0, 0.3, 1),
        transformer_weights=Any(None, None, {"numbers": 2}))


def selector(draws, classifies):
    test = feature_selection.f_classif if classifies else feature_selection.f_regression
    ranked = draws.one("RandomForest", "DecisionTree", "GradientBoosting", "Ridge", "Ridge")
    suffix = "Classifier" if classifies else "" if ranked == "Ridge" else "Regressor"
    model = draws.make(ranked + suffix, n_estimators=4)
    return draws.make_one({
        "VarianceThreshold": {"threshold": Any(0.0, 0.1)},
        "SelectKBest": {"score_func": test, "k": Any(2, 4, "all")},
        "SelectPercentile": {"score_func": test, "percentile": Any(30, 50, 75)},
        "SelectFpr SelectFdr SelectFwe": {"score_func": test, "alpha": 0.5},
        "GenericUnivariateSelect": {"score_func": test, "mode": Any("k_best", "percentile"), "param": 3},
        "SelectFromModel": {
            "estimator": model, "threshold": Any(None, "median", "0.5*mean"), "max_features": Any(None, 3),
        },
        "RFE RFECV SequentialFeatureSelector": {"estimator": model, "step": 0.5, "cv": 2, "n_features_to_select": 2},
        "LinearDiscriminantAnalysis": {},
    })


def predictor(draws, classifies, depth=0):
    """A model, or some that are wrapped in others."""
    def inner():
        model = predictor(draws, classifies, depth + 1)
        return chain([draws.make_one(SCALERS), model]) if draws.chance(0.15) else model

    def members():
        return [(f"member{index}", inner()) for index in range(draws.randint(2, 3))] + [("unused", "drop")]

    if draws.chance(0.55 + 0.25 * depth):
        return draws.make_one(CLASSIFIERS if classifies else REGRESSORS)
    kind = "Classifier" if classifies else "Regressor"
    wrappers = [
        lambda: draws.make(f"Voting{kind}", (all := members()), voting=Any("soft", "hard"),
                           weights=Any(None, [1, 2.5, 3, 4][:len(all)])),
        lambda: draws.make(f"Stacking{kind}", members(), final_estimator=inner(), cv=2, passthrough=YES_NO,
                           stack_method=Any("auto", "auto", "predict")),
        lambda: draws.make(f"Bagging{kind}", inner(), **BAGGING),
        lambda: draws.make(f"AdaBoost{kind}", inner(), n_estimators=3, algorithm=Any("SAMME", "SAMME.R")),
        lambda: draws.make(draws.choice(SEARCHES),
                           chain([inner()]), {"verbose": [False]}, cv=2),
    ]
    return draws.choice(wrappers + (classifier_wrappers if classifies else regressor_wrappers)(draws, inner))()


def classifier_wrappers(draws, inner):
    response = Any("auto", "predict_proba", "decision_function")
    return [
        lambda: draws.make("CalibratedClassifierCV", inner(), method=Any("sigmoid", "isotonic", "temperature"), cv=2,
                           ensemble=YES_NO),
        lambda: draws.make("FixedThresholdClassifier", inner(), threshold=Any("auto", 0.31), response_method=response),
        lambda: draws.make("TunedThresholdClassifierCV", inner(), cv=2, thresholds=7, response_method=response),
        lambda: draws.make("OneVsRestClassifier", inner()),
    ]


def regressor_wrappers(draws, inner):
    return [
        lambda: draws.make("TransformedTargetRegressor", inner(), func=np.log1p, inverse_func=np.expm1),
        lambda: draws.make("TransformedTargetRegressor", inner(), transformer=draws.make_one(SCALERS)),
        lambda: draws.make("GradientBoostingRegressor", n_estimators=3, init=draws.make("Ridge")),
    ]


def last_step(draws, task):
    classifies = task in ("classes", "labels")
    if task == "anomalies":
        return draws.make("IsolationForest", n_estimators=5, max_features=Any(1.0, 0.6), contamination=Any("auto", 0.2))
    if task in ("labels", "values") and draws.chance(0.5):
        return draws.make(
            "MultiOutputClassifier" if classifies else "MultiOutputRegressor", predictor(draws, classifies),
        )
    if task == "labels":
        return draws.make_one({name: CLASSIFIERS[name] for name in CLASSIFIERS if "Tree" in name or "MLP" in name})
    return predictor(draws, classifies)


def whole_pipeline(draws, table, task):
    """`table` has the columns of scikit_learn_cases.py, or is an array of its numbers."""
    steps = [columns(draws, table) if hasattr(table, "columns") else numbers(draws)]
    steps += [draws.make_one(NUMBER_STEPS)] * draws.chance(0.2)
    steps += [selector(draws, task == "classes")] if draws.chance(0.25) else []
    steps.append(last_step(draws, task))
    if task == "classes" and "RandomUnderSampler" in CLASSES and draws.chance(0.05):
        import imblearn.pipeline
        return imblearn.pipeline.make_pipeline(draws.make("RandomUnderSampler"), *steps)
    model = chain(steps)
    return model.set_output(transform="pandas") if draws.chance(0.1) else model


def with_own_categories(draws, task):
    """A model that takes a data frame's categories as they are."""
    kind = "Classifier" if task == "classes" else "Regressor"
    models = {
        f"HistGradientBoosting{kind}": {"max_iter": 5, "min_samples_leaf": 5, "categorical_features": "from_dtype"},
        f"XGB{kind}": XGBOOST | {"enable_categorical": True, "missing": np.nan},
        f"LGBM{kind}": LIGHTGBM | {"min_data_per_group": 3},
    }

    # Before 3.1, XGBoost did not save the names of its categories.
    if f"XGB{kind}" in CLASSES and tuple(map(int, sys.modules["xgboost"].__version__.split(".")[:2])) < (3, 1):
        del models[f"XGB{kind}"]
    model = draws.make_one(models)
    return draws.one(model, chain([model]), draws.make("GridSearchCV", model, {"random_state": [1]}, cv=2))


def with_catboost_categories(draws, task):
    """CatBoost reads the text of categories, which the steps before it impute or pass on."""
    imputer = draws.make("SimpleImputer", strategy=Any("most_frequent", "constant"))
    codes = draws.make("OrdinalEncoder", dtype=int, handle_unknown="use_encoded_value", unknown_value=-1)
    parts = [("words", imputer, ["town", "plan"]), ("codes", draws.one(codes, "passthrough"), ["grade"])]
    first = draws.make("ColumnTransformer", parts, remainder="passthrough").set_output(transform="pandas")
    kind = "Classifier" if task == "classes" else "Regressor"
    return chain([first, draws.make(f"CatBoost{kind}", cat_features=(0, 1, 2), **CATBOOST)])
