using Serving.Formats.Python;

namespace Serving.Formats.ScikitLearn;

/// <summary>
/// Decides whether what an estimator holds is understood. A release that we know reads no attribute that its converter
/// does not, so there only a replaced method can change a score. In a newer one, so can any new setting.
/// </summary>
internal sealed class Releases
{
    private static readonly Version Oldest = new(1, 2);
    private static readonly Version Newest = new(1, 9);

    private static readonly HashSet<string> Methods =
    [
        "transform", "inverse_transform", "predict", "predict_proba", "predict_log_proba", "decision_function",
        "score_samples", "apply", "get_support",
    ];

    private readonly SortedSet<Version> met = [];

    /// <summary>The newest release that saved any part of the model.</summary>
    public Version? Latest => met.Max;

    public string[] Warnings => Latest > Newest
        ? [
            $"The model is from scikit-learn {Latest}, and Serving knows {Oldest} to {Newest}. " +
            $"Check its scores with {ImportFlag.Verify}.",
        ]
        : [];

    public void Check(Estimator estimator)
    {
        if (estimator.AttributeNames.FirstOrDefault(name => IsReplacedMethod(estimator, name)) is { } method)
        {
            throw estimator.Unsupported($"a replaced method, {Estimator.Describe(method)}", Estimator.OwnCodeAdvice);
        }

        if (estimator is not { Package: "sklearn", Release: { } release })
        {
            return;
        }

        met.Add(release);
        if (release < Oldest)
        {
            throw estimator.Unsupported($"scikit-learn {release}", $"Fit the model again with {Oldest} or later.");
        }

        var unknown = estimator.AttributeNames.Where(name => release > Newest && IsNewSetting(estimator, name));
        if (unknown.FirstOrDefault() is { } setting)
        {
            throw estimator.Unsupported(
                $"the setting {Estimator.Describe(setting)} of scikit-learn {release}, which could change a score",
                $"Upgrade Serving, or fit the model with scikit-learn {Newest}.");
        }
    }

    // A private method, such as _predict_proba_lr, is known by being code.
    private static bool IsReplacedMethod(Estimator estimator, string name) => Methods.Contains(name)
        || (name.StartsWith('_') && Methods.Any(name.Contains)
            && estimator[name] is PythonName or PythonObject { Class.Package: "cloudpickle" or "functools" });

    // A new setting that is switched off keeps the old behaviour.
    private static bool IsNewSetting(Estimator estimator, string name) =>
        !name.StartsWith('_') && !name.EndsWith('_') && !KnownSettings.Contains(name)
        && estimator[name] is not (null or false or "deprecated");
}
