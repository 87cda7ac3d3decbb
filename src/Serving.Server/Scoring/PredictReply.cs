using System.ComponentModel;
using Serving.Registry;

namespace Serving.Server.Scoring;

/// <summary>The reply's shape, for the OpenAPI document. <see cref="PredictReplyWriter"/> makes none.</summary>
internal sealed record PredictReply(
    string Model,
    int Version,
    Stage Stage,
    RowPrediction[] Predictions,
    ReplyExplanation? Explanation = null,
    string[]? Warnings = null);

internal sealed record ReplyExplanation(
    [property: Description("tree_shap, linear or sampling.")] string Method,
    bool Estimate,
    [property: Description("What the scores and contributions are measured in, such as log-odds.")] string Scale,
    [property: Description("Where the base value comes from: tree_weights, reference or example.")] string Background);

internal sealed record RowPrediction(
    [property: Description(
        "A regression's number or a classifier's label; null for a row with an error. With several outputs, an " +
        "object that has one under each output's name.")]
    object? Prediction,
    [property: Description(
        "A number for each label. With several outputs, an object of those under the name of each that has them.")]
    Dictionary<string, object>? Probabilities = null,
    [property: Description("An anomaly detector's score.")] double? Score = null,
    RowExplanation? Explanation = null,
    string? Error = null);

internal sealed record RowExplanation(
    double Base,
    [property: Description("The base value plus the contributions.")] double Score,
    Dictionary<string, double> Contributions,
    [property: Description("The class whose score is explained.")] string? Class = null);
