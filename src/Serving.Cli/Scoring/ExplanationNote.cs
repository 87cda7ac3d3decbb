using Serving.Inference.Explanations;
using Serving.Inference.Schema;

namespace Serving.Cli.Scoring;

/// <summary>What a file of contributions cannot say for itself: whose score, on what scale, and how exactly.</summary>
internal static class ExplanationNote
{
    public static string Of(Explainer explainer, string? outputName)
    {
        var (method, output) = (explainer.Method, explainer.Output);
        var owner = !output.IsClassifier ? ""
            : explainer.ExplainsPredictedClass ? " of each row's predicted class"
            : $" of {UserText.Quote(output.Labels[output.PositiveClass])}";
        var place = outputName is null ? "" : $" in the output {UserText.Quote(outputName)}";
        var kind = method.Name switch
        {
            ExplanationMethod.TreeShap => "exact (TreeSHAP)",
            ExplanationMethod.Linear => "exact (linear terms)",
            _ => "estimates, by sampling",
        };
        return $"Contributions to the {method.Scale}{owner}{place} are {kind}. {method.Warning}".TrimEnd();
    }
}
