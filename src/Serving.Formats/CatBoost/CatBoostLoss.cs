using Serving.Inference.Schema;

namespace Serving.Formats.CatBoost;

/// <summary>The loss that a model was trained with, which says what its raw scores mean.</summary>
/// <param name="Name">Empty where the file does not say.</param>
/// <param name="IsFromTraining">False for a sum of models, which has no settings of its own.</param>
internal sealed record CatBoostLoss(string Name, bool IsFromTraining)
{
    private static readonly string[] OfClassifiers =
        ["Logloss", "CrossEntropy", "Focal", "MultiClass", "MultiClassOneVsAll", "MultiLogloss", "MultiCrossEntropy"];

    private static readonly string[] OfRegressors =
    [
        "RMSE", "MAE", "MAPE", "Quantile", "MultiQuantile", "LogLinQuantile", "Expectile", "Lq", "Huber", "LogCosh",
        "RMSPE", "Poisson", "Tweedie", "Cox", "SurvivalAft", "RMSEWithUncertainty", "MultiRMSE",
        "MultiRMSEWithMissingValues",
    ];

    private static readonly string[] OfRankers =
    [
        "PairLogit", "PairLogitPairwise", "YetiRank", "YetiRankPairwise", "QueryRMSE", "QuerySoftMax",
        "QueryCrossEntropy", "GroupQuantile", "LambdaMart", "StochasticFilter", "StochasticRank",
    ];

    public bool IsCustom => Name is "" || Name.StartsWith("PythonUserDefined", StringComparison.Ordinal);

    public bool HasSeveralLabels => Name is "MultiLogloss" or "MultiCrossEntropy";

    public bool IsOneVersusAll => Name is "MultiClassOneVsAll";

    /// <summary>Whether <c>CatBoostRegressor</c> gives the exponent of the raw score.</summary>
    public bool HasLogLink => IsFromTraining && Name is "Poisson" or "Tweedie";

    /// <summary>Whether <c>CatBoostRegressor</c> gives a mean and a variance.</summary>
    public bool HasVariance => IsFromTraining && Name is "RMSEWithUncertainty";

    public static CatBoostLoss Read(CatBoostFile file) => file.Setting("params", "loss_function", "type") is { } trained
        ? new(trained.ToText(), IsFromTraining: true)
        : new(file.Setting("loss_function", "type")?.ToText() ?? "", IsFromTraining: false);

    /// <summary>The class that is made for this loss.</summary>
    public CatBoostClass UsualClass(bool hasLabels)
    {
        RequireKnown();
        return OfClassifiers.Contains(Name) || (IsCustom && hasLabels) ? CatBoostClass.Classifier
            : OfRegressors.Contains(Name) ? CatBoostClass.Regressor
            : CatBoostClass.Plain;
    }

    /// <summary>A later release may give a new loss a link function of its own.</summary>
    public void RequireKnown()
    {
        if (!IsCustom && !OfClassifiers.Concat(OfRegressors).Concat(OfRankers).Contains(Name))
        {
            var refusals = new Refusals(CatBoostFile.Name);
            refusals.Add($"the loss {UserText.Quote(Name)}");
            refusals.ThrowIfAny("Train it with another.");
        }
    }
}
