namespace Serving.Formats.XGBoost;

/// <summary>XGBoost's Python classes predict different things from the same file.</summary>
internal enum PythonClass
{
    Booster,
    Classifier,

    /// <summary>Any other of its scikit-learn classes.</summary>
    Regressor,
}
