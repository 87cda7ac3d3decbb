using Serving.Inference.Columns;
using Serving.Inference.Explanations;
using Serving.Inference.Schema;
using Serving.Registry;
using Serving.Server.Metrics;

namespace Serving.Server.Scoring;

/// <summary>
/// One request in a protocol's own form. The pipeline calls the methods in this order, one at a time. It calls
/// <see cref="Decode"/> and <see cref="Encode"/> on a bulk thread if the request is large, so they must only compute.
/// </summary>
internal interface IScoringCall
{
    Protocol Protocol { get; }

    /// <summary>The request's body or message, once it has been received.</summary>
    PooledBytes Request { get; }

    /// <summary>Whether few bytes of the request could take long to decode.</summary>
    bool MayBeCompressed => false;

    /// <summary>Reads the whole request, and says what it asks for.</summary>
    ValueTask<ScoringTarget> ReceiveAsync();

    Batch Decode(InputSchema schema);

    /// <summary>Writes the reply or its next part. The last part is sent after the pipeline has returned.</summary>
    /// <returns>Whether the reply is whole. If not, <see cref="SendPartAsync"/> follows, then this again.</returns>
    bool Encode(Answer answer);

    ValueTask SendPartAsync() => ValueTask.CompletedTask;

    /// <summary>What decodes a copy of <see cref="Request"/> as this call did, even after the call has ended.</summary>
    RowsDecoder DetachDecoder();
}

internal delegate Batch RowsDecoder(PooledBytes request, InputSchema schema);

/// <param name="Predictions">Valid only until the reply is whole.</param>
internal readonly record struct Answer(ModelVersion Version, Predictions Predictions, IReadOnlyList<string> Warnings)
{
    /// <summary>Set if the request asked for explanations, and valid as long as the predictions.</summary>
    public Contributions? Contributions { get; init; }

    /// <summary>Whether a bad row gets its reason in place of a prediction.</summary>
    public bool ShowsErrors { get; init; }
}

/// <param name="Selector">Null when the request names no version, so that a canary may answer it.</param>
/// <param name="FailsOnBadRow">False when a bad row gets its reason in place of a prediction.</param>
internal readonly record struct ScoringTarget(string Model, VersionSelector? Selector, bool FailsOnBadRow)
{
    /// <summary>Requests with the same key all go to the canary, or all to Production.</summary>
    public string? RoutingKey { get; init; }

    public bool Explains { get => field || ExplainedOutput is not null; init; }

    /// <summary>Which of several outputs to explain.</summary>
    public string? ExplainedOutput { get; init; }

    public static bool ParseOnError(string? text) => text switch
    {
        null or "fail" => true,
        "null" => false,
        _ => throw RequestException.Invalid($"on_error is 'fail' or 'null', not {UserText.Quote(text)}."),
    };
}
