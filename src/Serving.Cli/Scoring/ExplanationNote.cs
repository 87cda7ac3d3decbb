using Serving.Inference;
using Serving.Inference.Explanations;
using Serving.Inference.Schema;

namespace Serving.Cli.Scoring;

/// <summary>What a file of contributions cannot say for itself: whose score, on what scale, and how exactly.</summary>
internal static class ExplanationNote
{
    public static string Of(Explainer explainer, ModelOutput output)
    {
        var method = explainer.Method;
        var owner = !output.IsClassifier ? ""
            : explainer.ExplainsPredictedClass ? " of each row's predicted class"
            : $" of {UserText.Quote(output.Labels[output.PositiveClass])}";
        var kind = method.Name switch
        {
            ExplanationMethod.TreeShap => "exact (TreeSHAP)",
            ExplanationMethod.Linear => "exact (linear terms)",
            _ => "estimates, by sampling",
        };
        var background = method.Background == ExplanationMethod.Example
            ? " The model has no reference data, so they are measured from its example row."
            : "";
        return $"Contributions to the {method.Scale}{owner} are {kind}.{background}";
    }
}
