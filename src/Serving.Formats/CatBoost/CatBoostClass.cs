namespace Serving.Formats.CatBoost;

/// <summary>The Python class whose <c>predict</c> turns a model's raw scores into its results.</summary>
internal enum CatBoostClass
{
    /// <summary><c>CatBoost</c> and <c>CatBoostRanker</c>, which give the raw scores.</summary>
    Plain,
    Classifier,
    Regressor,
}
