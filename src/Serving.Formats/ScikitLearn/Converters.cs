using Serving.Formats.ScikitLearn.Boosters;
using Serving.Formats.ScikitLearn.Categories;
using Serving.Formats.ScikitLearn.Models;
using Serving.Formats.ScikitLearn.Numbers;
using Serving.Formats.ScikitLearn.Structure;
using Serving.Formats.ScikitLearn.Trees;
using Serving.Formats.ScikitLearn.Wrappers;

namespace Serving.Formats.ScikitLearn;

internal delegate Table Transformer(Conversion conversion, Estimator transformer, Table table);

internal delegate Prediction[] Predictor(Conversion conversion, Estimator model, Table table);

/// <summary>Every class that can be converted, by its package and name. A subclass has a name of its own.</summary>
internal static class Converters
{
    public static Dictionary<string, Transformer> Transformers { get; } = ByName<Transformer>(
    [
        (Pipelines.Transform, "sklearn", ["Pipeline"]),
        (Pipelines.Transform, "imblearn", ["Pipeline"]),
        (Pipelines.TransformBest, "sklearn",
        [
            "GridSearchCV", "RandomizedSearchCV", "HalvingGridSearchCV", "HalvingRandomSearchCV",
        ]),
        (Pipelines.TransformFrozen, "sklearn", ["FrozenEstimator"]),
        (Unions.ColumnTransformer, "sklearn", ["ColumnTransformer"]),
        (Unions.FeatureUnion, "sklearn", ["FeatureUnion"]),
        (Encoders.OneHot, "sklearn", ["OneHotEncoder"]),
        (Encoders.Ordinal, "sklearn", ["OrdinalEncoder"]),
        (Encoders.Target, "sklearn", ["TargetEncoder"]),
        (Imputers.Simple, "sklearn", ["SimpleImputer"]),
        (Imputers.Indicator, "sklearn", ["MissingIndicator"]),
        (Scalers.Standard, "sklearn", ["StandardScaler"]),
        (Scalers.Robust, "sklearn", ["RobustScaler"]),
        (Scalers.MinMax, "sklearn", ["MinMaxScaler"]),
        (Scalers.MaxAbs, "sklearn", ["MaxAbsScaler"]),
        (Scalers.Normalizer, "sklearn", ["Normalizer"]),
        (Scalers.Binarizer, "sklearn", ["Binarizer"]),
        (Expansions.Bins, "sklearn", ["KBinsDiscretizer"]),
        (Expansions.Polynomial, "sklearn", ["PolynomialFeatures"]),
        (Expansions.PrincipalComponents, "sklearn", ["PCA"]),
        (Expansions.TruncatedSvd, "sklearn", ["TruncatedSVD"]),
        (Expansions.Discriminants, "sklearn", ["LinearDiscriminantAnalysis"]),
        (Splines.Transform, "sklearn", ["SplineTransformer"]),
        (Distributions.Power, "sklearn", ["PowerTransformer"]),
        (Distributions.Quantile, "sklearn", ["QuantileTransformer"]),
        (Functions.Transform, "sklearn", ["FunctionTransformer"]),
        (Selectors.ByVariance, "sklearn", ["VarianceThreshold"]),
        (Selectors.Univariate, "sklearn",
        [
            "SelectKBest", "SelectPercentile", "SelectFpr", "SelectFdr", "SelectFwe", "GenericUnivariateSelect",
        ]),
        (Selectors.BySupport, "sklearn", ["RFE", "RFECV", "SequentialFeatureSelector"]),
        (Selectors.FromModel, "sklearn", ["SelectFromModel"]),
    ]);

    /// <summary>The transformers that can be undone, as one of a target must be.</summary>
    public static Dictionary<string, Transformer> Inverses { get; } = ByName<Transformer>(
    [
        (Pipelines.Invert, "sklearn", ["Pipeline"]),
        (Functions.Invert, "sklearn", ["FunctionTransformer"]),
        (Scalers.InvertStandard, "sklearn", ["StandardScaler"]),
        (Scalers.InvertRobust, "sklearn", ["RobustScaler"]),
        (Scalers.InvertMinMax, "sklearn", ["MinMaxScaler"]),
        (Scalers.InvertMaxAbs, "sklearn", ["MaxAbsScaler"]),
        (Distributions.InvertPower, "sklearn", ["PowerTransformer"]),
        (Distributions.InvertQuantile, "sklearn", ["QuantileTransformer"]),
    ]);

    public static Dictionary<string, Predictor> Predictors { get; } = ByName<Predictor>(
    [
        (Pipelines.Predict, "sklearn", ["Pipeline"]),
        (Pipelines.Predict, "imblearn", ["Pipeline"]),
        (Pipelines.PredictBest, "sklearn",
        [
            "GridSearchCV", "RandomizedSearchCV", "HalvingGridSearchCV", "HalvingRandomSearchCV",
        ]),
        (Pipelines.PredictFrozen, "sklearn", ["FrozenEstimator"]),
        (Pipelines.TransformedTarget, "sklearn", ["TransformedTargetRegressor"]),
        (Selectors.PredictAfterElimination, "sklearn", ["RFE", "RFECV"]),
        (Forests.Regressor, "sklearn",
        [
            "DecisionTreeRegressor", "ExtraTreeRegressor", "RandomForestRegressor", "ExtraTreesRegressor",
        ]),
        (Forests.Classifier, "sklearn",
        [
            "DecisionTreeClassifier", "ExtraTreeClassifier", "RandomForestClassifier", "ExtraTreesClassifier",
        ]),
        (Forests.Isolation, "sklearn", ["IsolationForest"]),
        (GradientBoosting.Regressor, "sklearn", ["GradientBoostingRegressor"]),
        (GradientBoosting.Classifier, "sklearn", ["GradientBoostingClassifier"]),
        (HistogramBoosting.Regressor, "sklearn", ["HistGradientBoostingRegressor"]),
        (HistogramBoosting.Classifier, "sklearn", ["HistGradientBoostingClassifier"]),
        (AdaBoost.Regressor, "sklearn", ["AdaBoostRegressor"]),
        (AdaBoost.Classifier, "sklearn", ["AdaBoostClassifier"]),
        (Bagging.Regressor, "sklearn", ["BaggingRegressor"]),
        (Bagging.Classifier, "sklearn", ["BaggingClassifier"]),
        (LinearModels.Regressor, "sklearn",
        [
            "LinearRegression", "Ridge", "RidgeCV", "Lasso", "LassoCV", "ElasticNet", "ElasticNetCV", "Lars", "LarsCV",
            "LassoLars", "LassoLarsCV", "LassoLarsIC", "OrthogonalMatchingPursuit", "OrthogonalMatchingPursuitCV",
            "MultiTaskLasso", "MultiTaskLassoCV", "MultiTaskElasticNet", "MultiTaskElasticNetCV", "BayesianRidge",
            "ARDRegression", "HuberRegressor", "QuantileRegressor", "TheilSenRegressor", "SGDRegressor",
            "PassiveAggressiveRegressor", "LinearSVR",
        ]),
        (LinearModels.Robust, "sklearn", ["RANSACRegressor"]),
        (LinearModels.Generalised, "sklearn", ["PoissonRegressor", "GammaRegressor", "TweedieRegressor"]),
        (LinearModels.Classifier, "sklearn", ["LinearSVC", "Perceptron", "PassiveAggressiveClassifier"]),
        (LinearModels.Ridge, "sklearn", ["RidgeClassifier", "RidgeClassifierCV"]),
        (LinearModels.Logistic, "sklearn", ["LogisticRegression", "LogisticRegressionCV"]),
        (LinearModels.StochasticClassifier, "sklearn", ["SGDClassifier"]),
        (LinearModels.Discriminant, "sklearn", ["LinearDiscriminantAnalysis"]),
        (OtherModels.GaussianBayes, "sklearn", ["GaussianNB"]),
        (OtherModels.NetworkRegressor, "sklearn", ["MLPRegressor"]),
        (OtherModels.NetworkClassifier, "sklearn", ["MLPClassifier"]),
        (OtherModels.DummyRegressor, "sklearn", ["DummyRegressor"]),
        (OtherModels.DummyClassifier, "sklearn", ["DummyClassifier"]),
        (Committees.VotingRegressor, "sklearn", ["VotingRegressor"]),
        (Committees.VotingClassifier, "sklearn", ["VotingClassifier"]),
        (Committees.Stacking, "sklearn", ["StackingRegressor", "StackingClassifier"]),
        (Calibration.Classifier, "sklearn", ["CalibratedClassifierCV"]),
        (Calibration.Isotonic, "sklearn", ["IsotonicRegression"]),
        (Thresholds.Fixed, "sklearn", ["FixedThresholdClassifier"]),
        (Thresholds.Tuned, "sklearn", ["TunedThresholdClassifierCV"]),
        (SeveralModels.OneAgainstRest, "sklearn", ["OneVsRestClassifier"]),
        (SeveralModels.MultiOutput, "sklearn", ["MultiOutputRegressor", "MultiOutputClassifier"]),
        (BoostedModels.XGBoost, "xgboost",
        [
            "Booster", "XGBModel", "XGBRegressor", "XGBClassifier", "XGBRanker", "XGBRFRegressor", "XGBRFClassifier",
        ]),
        (CatBoostEstimator.Predict, "catboost",
            ["CatBoost", "CatBoostClassifier", "CatBoostRegressor", "CatBoostRanker"]),
        (BoostedModels.LightGbm, "lightgbm", ["Booster", "LGBMModel", "LGBMRegressor", "LGBMClassifier", "LGBMRanker"]),
    ]);

    public static bool IsKnown(string name) => Transformers.ContainsKey(name) || Predictors.ContainsKey(name);

    private static Dictionary<string, T> ByName<T>((T Converter, string Package, string[] Classes)[] entries) =>
        entries.SelectMany(entry => entry.Classes, (entry, name) => ($"{entry.Package}.{name}", entry.Converter))
            .ToDictionary();
}
