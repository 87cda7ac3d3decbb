using System.Collections.Immutable;
using Serving.Inference;

namespace Serving.Formats;

/// <summary>Another tool's model, in our representation.</summary>
/// <param name="Format">What it was read as, such as <c>XGBoost 2.1.0 JSON</c>.</param>
public sealed record ImportedModel(Model Model, string Format)
{
    /// <summary>Sentences on what the user may not expect, such as trees that are left out.</summary>
    public ImmutableArray<string> Notes { get; init; } = [];

    /// <summary>What the library's own predict gives. The model takes it on if it is in an MLflow folder.</summary>
    internal MlflowReply Reply { get; init; } = MlflowReply.Default;
}
