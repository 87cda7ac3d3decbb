using System.Diagnostics;
using Serving.Inference.Drift;

namespace Serving.Inference.Files;

/// <summary>Converts a reference to and from its protobuf messages. The distributions validate themselves.</summary>
internal static class ReferenceMessages
{
    public static Stored.Reference ToMessage(Reference reference) => new()
    {
        Inputs = { reference.Inputs.Select(ToMessage) },
        Scores = { reference.Scores.Select(ToMessage) },
    };

    public static Reference FromMessage(Stored.Reference message) =>
        new(message.Inputs.Select(FromMessage), message.Scores.Select(FromMessage));

    private static Stored.Distribution ToMessage(Distribution distribution) => distribution switch
    {
        NumberDistribution numbers => new()
        {
            Ranges = { numbers.Ranges.Select(ToMessage) },
            MissingRows = numbers.Rows[^1],
        },
        CategoryDistribution categories => new()
        {
            CategoryRows = { categories.CategoryRows },
            Hashes = HashMessages.ToMessage(categories.Hashes),
            MissingRows = categories.Rows[^1],
        },
        _ => throw new UnreachableException(),
    };

    private static Distribution FromMessage(Stored.Distribution message) => message.CategoryRows.Count > 0
        ? new CategoryDistribution([.. message.CategoryRows], message.MissingRows)
        {
            Hashes = HashMessages.FromMessage(message.Hashes),
        }
        : new NumberDistribution([.. message.Ranges.Select(FromMessage)], message.MissingRows);

    private static Stored.Distribution.Types.Range ToMessage(ValueRange range) =>
        new() { Low = range.Low, Median = range.Median, High = range.High, Rows = range.Rows };

    private static ValueRange FromMessage(Stored.Distribution.Types.Range message) =>
        new(message.Low, message.Median, message.High, message.Rows);
}
