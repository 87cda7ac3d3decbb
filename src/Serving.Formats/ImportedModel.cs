using System.Collections.Immutable;
using Serving.Inference;

namespace Serving.Formats;

/// <summary>That a model gave its library's own scores for some rows.</summary>
public sealed record Verification(int Rows, double Tolerance);

/// <summary>Another tool's model, in our representation.</summary>
/// <param name="Format">What it was read as, such as <c>XGBoost 2.1.0 JSON</c>.</param>
public sealed record ImportedModel(Model Model, string Format)
{
    /// <summary>Sentences on what the user may not expect, such as trees that are left out.</summary>
    public ImmutableArray<string> Notes { get; init; } = [];

    /// <summary>Sentences on where the file suggests that scores may differ from its library's.</summary>
    public ImmutableArray<string> Warnings { get; init; } = [];

    /// <summary>Sentences on what the format never says, and what was taken in its place.</summary>
    public ImmutableArray<string> Assumptions { get; init; } = [];

    /// <summary>Reads the rows that an MLflow model was logged with, as the body of a JSON request.</summary>
    public Func<byte[]>? InputExample { get; init; }

    /// <summary>Reads each file of an MLflow folder that has other libraries' flavours, by its path.</summary>
    public IReadOnlyDictionary<string, Func<byte[]>>? MlflowFolder { get; init; }

    public Verification? Verification { get; init; }

    /// <summary>Every sentence that the import has for its user.</summary>
    public ImmutableArray<string> Remarks => [.. Warnings, .. Notes, .. Assumptions];

    /// <summary>The flags that settle what this file leaves open.</summary>
    public ImmutableArray<string> OpenFlags { get; init; } = [];

    /// <summary>Other values of <see cref="ImportOptions.CategoryColumns"/> that the file allows.</summary>
    public ImmutableArray<string[]> OtherCategoryColumns { get; init; } = [];

    /// <summary>Whether its thresholds are the library's own doubles, which show if a column held floats.</summary>
    internal bool ComparesDoubles { get; init; }

    /// <summary>What the library's own predict gives. The model takes it on if it is in an MLflow folder.</summary>
    internal MlflowReply Reply { get; init; } = MlflowReply.Default;
}
