using System.Diagnostics;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Explanations;
using Serving.Inference.Scoring;
using Serving.Server.Overload;
using Serving.Server.Routing;

namespace Serving.Server.Scoring;

/// <summary>All that a request needs computed: decoding, scoring and encoding. Any one thread may advance it.</summary>
internal sealed class ScoringWork(
    IScoringCall call, ScoringTarget target, Route route, Scorer scorer, CancellationToken cancellation) : IDisposable
{
    // Up to this, in a small body, the work takes little longer than handing it to another thread would.
    private const int MostSmallRows = 256;

    private Batch? batch;
    private Answer? answer;
    private TimeSpan scoringTime;

    /// <summary>The rows that got a prediction, once the reply is whole.</summary>
    public int PredictedRows => answer!.Value.Predictions.RowCount - answer.Value.Predictions.ErrorCount;

    /// <summary>Whether the request is small. One of few bytes is decoded, since it may still have many rows.</summary>
    public bool DecodeIfSmall() => !target.Explains && !call.MayBeCompressed
        && call.Request.Bytes.Length <= Admission.MostSmallBytes && Decode().RowCount <= MostSmallRows;

    /// <summary>Does what is left up to the end of the reply's next part.</summary>
    /// <returns>Whether the reply is whole.</returns>
    public bool Advance()
    {
        cancellation.ThrowIfCancellationRequested();
        var scored = answer ??= Score();
        if (target.FailsOnBadRow)
        {
            scored.Predictions.ThrowIfAnyRowFailed();
        }

        return call.Encode(scored);
    }

    /// <summary>Adds the request to its version's metrics and to any trace, once the reply is whole.</summary>
    public void Count(TimeSpan requestTime)
    {
        var predictions = answer!.Value.Predictions;
        route.Metrics.CountAnswer(
            call.Protocol, predictions.RowCount, predictions.ErrorCount, scoringTime, requestTime);
        Activity.Current?
            .SetTag("serving.model", route.Version.Model)
            .SetTag("serving.version", route.Version.Number)
            .SetTag("serving.rows", predictions.RowCount);
    }

    public void Dispose()
    {
        batch?.Dispose();
        answer?.Predictions.Dispose();
        answer?.Contributions?.Dispose();
    }

    private Batch Decode() => batch ??= call.Decode(scorer.Model.Schema);

    private Answer Score()
    {
        using var rows = Decode();
        batch = null;
        if (rows.RowCount == 0)
        {
            throw InvalidInputException.NoRows();
        }

        if (target.Explains)
        {
            Limits.ExplainedRows.RequireOfInput(rows.RowCount, "The request for explanations");
        }

        var started = Stopwatch.GetTimestamp();
        var predictions = scorer.Score(rows, cancellation);
        scoringTime = Stopwatch.GetElapsedTime(started);
        var warnings = route.Warning is null ? rows.Warnings : [route.Warning, .. rows.Warnings];
        answer = new Answer(route.Version, predictions, warnings) { ShowsErrors = !target.FailsOnBadRow };

        // Also for a request that a bad row fails: otherwise drift would see only the rows that have not drifted.
        route.Load.Drift?.Add(rows, predictions);
        var fails = target.FailsOnBadRow && predictions.ErrorCount > 0;
        return target.Explains && !fails ? Explain(rows, answer.Value) : answer.Value;
    }

    private Answer Explain(Batch rows, Answer scored)
    {
        var contributions = scorer.ExplainerOf(target.ExplainedOutput).Explain(rows, scored.Predictions, cancellation);
        string[] caution = contributions.Method.Warning is { } warning ? [warning] : [];
        return scored with
        {
            Contributions = contributions,
            Warnings = [.. scored.Warnings, .. caution, .. Contributions.Warnings(contributions.UnexplainedCount)],
        };
    }
}
