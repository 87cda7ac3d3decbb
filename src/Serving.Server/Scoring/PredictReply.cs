using System.ComponentModel;
using Serving.Registry;

namespace Serving.Server.Scoring;

/// <summary>The reply's shape, for the OpenAPI document. <see cref="PredictReplyWriter"/> makes none.</summary>
internal sealed record PredictReply(
    string Model, int Version, Stage Stage, RowPrediction[] Predictions, string[]? Warnings = null);

internal sealed record RowPrediction(
    [property: Description("A regression's number or a classifier's label; null for a row with an error.")]
    object? Prediction,
    Dictionary<string, double>? Probabilities = null,
    string? Error = null);
