using System.Globalization;
using System.Text.Json.Nodes;
using nietras.SeparatedValues;
using Serving.Formats.Sources;
using Serving.Inference;

namespace Serving.Formats.Tests;

/// <summary>Real models with their libraries' own scores, from the folder of public data.</summary>
internal static class PublishedCase
{
    /// <summary>The cases of one format. Without the data there is one, which shows as skipped.</summary>
    public static TheoryData<string> Of(string format) => SharedFiles.AreAvailable
        ? [.. Directory.GetDirectories(SharedFiles.Find($"cases/{format}")).Select(Path.GetFileName).Order()
            .Select(name => $"{format}/{name}")]
        : [format];

    /// <summary>The model must give the published scores, or be refused by name where its case allows.</summary>
    public static void Check(string name)
    {
        var folder = SharedFiles.Find($"cases/{name}");
        if (ImportUnlessRefused(folder) is { } model && File.Exists(Path.Combine(folder, "expected.csv")))
        {
            var scores = Scores.Of(model, File.ReadAllText(Path.Combine(folder, "input.csv")));
            Compare(scores, Path.Combine(folder, "expected.csv"), (double)About(folder)["tolerance"]!);
        }
    }

    public static Model? ImportUnlessRefused(string folder)
    {
        try
        {
            return Import(Directory.GetFileSystemEntries(folder, "model*").Single()).Model;
        }
        catch (InvalidModelException refusal) when ((string?)About(folder)["may_refuse"] is { } cause)
        {
            Assert.Contains(cause, refusal.Message, StringComparison.OrdinalIgnoreCase);
            return null;
        }
    }

    public static ImportedModel Import(string path) => Directory.Exists(path)
        ? FormatDetection.Import(ModelFolder.FromDirectory(path))
        : FormatDetection.Import(File.ReadAllBytes(path));

    private static JsonNode About(string folder) =>
        JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "case.json")))!;

    private static void Compare(ScoredRow[] scores, string expectedPath, double tolerance)
    {
        using var expected = Sep.New(',').Reader(options => options with { Unescape = true }).FromFile(expectedPath);
        var rows = 0;
        foreach (var row in expected)
        {
            var score = scores[rows++];
            Assert.Null(score.Error);
            foreach (var column in expected.Header.ColNames)
            {
                var wanted = row[column].ToString();
                var matches = Matches(score, column, wanted, tolerance);
                Assert.True(matches, $"Row {rows}, {column}: {Show(score)}, not {wanted}");
            }
        }

        Assert.Equal(rows, scores.Length);
    }

    private static bool Matches(ScoredRow score, string column, string wanted, double tolerance)
    {
        bool Close(double first, double second) =>
            Math.Abs(first - second) <= tolerance * Math.Max(1, Math.Max(Math.Abs(first), Math.Abs(second)));

        if (column != "prediction")
        {
            return score.Probabilities.TryGetValue(column["probability(".Length..^1], out var probability)
                && Close(probability, Number(wanted));
        }

        // Either of two equally probable labels is right.
        return score.Label is null
            ? Close(score.Value, Number(wanted))
            : score.Label == wanted || Number(score.Label) == Number(wanted)
                || (score.Probabilities.TryGetValue(wanted, out var other)
                    && Close(other, score.Probabilities[score.Label]));
    }

    private static double Number(string text) =>
        double.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : double.NaN;

    private static string Show(ScoredRow score) =>
        $"{score.Label}{score.Value} {string.Join(' ', score.Probabilities)}";
}
