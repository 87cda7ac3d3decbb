namespace Serving.Formats.ScikitLearn.Trees;

/// <summary>Which estimators take NaN, which has changed from release to release.</summary>
internal static class MissingValues
{
    public static bool AreTaken(Estimator model) => model.Class switch
    {
        _ when model.Package is "xgboost" or "lightgbm" or "catboost" => true,
        "HistGradientBoostingClassifier" or "HistGradientBoostingRegressor" => true,
        "IsolationForest" => model.Since(6),
        "DecisionTreeClassifier" or "DecisionTreeRegressor" =>
            model.Since(3) && (model["splitter"] is "best" || model.Since(6)) && FitsSettings(model),
        "RandomForestClassifier" or "RandomForestRegressor" => model.Since(4) && FitsSettings(model),
        "ExtraTreeClassifier" or "ExtraTreeRegressor" =>
            (model["splitter"] is "best" ? model.Since(3) && !model.Since(6) : model.Since(6)) && FitsSettings(model),
        "ExtraTreesClassifier" or "ExtraTreesRegressor" => model.Since(6) && FitsSettings(model),
        _ => false,
    };

    private static bool FitsSettings(Estimator model) =>
        model.Since(9) || (model["criterion"] is not "absolute_error" && !model.Has("monotonic_cst"));
}
