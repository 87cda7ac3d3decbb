using System.Globalization;
using System.Text.Json.Nodes;
using nietras.SeparatedValues;
using Serving.Formats.Sources;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Files;
using Serving.Tables;

namespace Serving.Formats.Tests;

/// <summary>
/// A folder with a real model (model*), rows (input.*), its library's scores (expected.csv) and case.json. A row whose
/// expected cells are empty is one that the library refuses.
/// </summary>
internal static class ModelCase
{
    /// <summary>The published cases of one format. Without the data there is one, which shows as skipped.</summary>
    public static TheoryData<string> Published(string format) => SharedFiles.AreAvailable
        ? [.. Directory.GetDirectories(SharedFiles.Find($"cases/{format}")).Select(Path.GetFileName).Order()
            .Select(name => $"{format}/{name}")]
        : [format];

    /// <summary>Checks every case below a folder, and reports all that fail.</summary>
    /// <returns>How many there were.</returns>
    public static int CheckAll(string root)
    {
        var folders = Directory.GetFiles(root, "case.json", SearchOption.AllDirectories).Select(Path.GetDirectoryName);
        var outcomes = folders.Order()
            .Select(folder => (folder, Fault: Record.Exception(() => Check(folder!)))).ToList();
        var faults = outcomes.Where(outcome => outcome.Fault is not null)
            .Select(outcome => $"{Path.GetRelativePath(root, outcome.folder!)}: {outcome.Fault!.Message}").ToList();
        Assert.True(faults.Count == 0, $"{faults.Count} of {outcomes.Count} fail:\n{string.Join('\n', faults)}");
        Assert.NotEmpty(outcomes);
        return outcomes.Count;
    }

    /// <summary>The model must give the library's scores, or be refused by name where its case says so.</summary>
    public static void Check(string folder)
    {
        var expected = Path.Combine(folder, "expected.csv");
        if (ImportUnlessRefused(folder) is not { } imported || !File.Exists(expected))
        {
            return;
        }

        var model = ModelFile.Read(ModelFile.Write(imported));
        using var rows = new Batch(model.Schema);
        using var reader = BatchReader.Open(Directory.GetFiles(folder, "input.*").Single(), model.Schema, new());
        reader.Read(rows, int.MaxValue);
        using var predictions = Scores.OfEveryEngine(model, rows);
        Compare(predictions, expected, (double)About(folder)["tolerance"]!);
    }

    public static Model? ImportUnlessRefused(string folder)
    {
        var about = About(folder);
        try
        {
            var model = Import(Directory.GetFileSystemEntries(folder, "model*").Single(), OptionsOf(about)).Model;
            Assert.True(about["must_refuse"] is null, "It was accepted.");
            return model;
        }
        catch (InvalidModelException refusal) when ((string?)(about["must_refuse"] ?? about["may_refuse"]) is { } cause)
        {
            Assert.True(refusal.Message.Contains(cause, StringComparison.OrdinalIgnoreCase), refusal.Message);
            return null;
        }
    }

    public static ImportedModel Import(string path, ImportOptions? options = null) => Directory.Exists(path)
        ? ModelImporter.Import(ModelFolder.FromDirectory(path), options)
        : ModelImporter.Import(File.ReadAllBytes(path), options);

    private static JsonNode About(string folder) =>
        JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "case.json")))!;

    private static ImportOptions OptionsOf(JsonNode about)
    {
        var flags = (about["flags"]?.AsArray() ?? []).Select(word => (string)word!).Chunk(2)
            .ToDictionary(pair => pair[0], pair => pair[1]);
        string[] Names(string flag) => flags.Remove(flag, out var names) ? names.Split(',') : [];
        var options = new ImportOptions
        {
            Labels = Names(ImportFlag.Labels),
            Targets = Names(ImportFlag.Targets),
            CategoryColumns = Names(ImportFlag.CategoryColumns),
            Floats = Names(ImportFlag.Floats),
            Integers = Names(ImportFlag.Integers),
            Missing = Names(ImportFlag.Missing) is [var marker] ? Number(marker) : null,
        };
        Assert.Empty(flags);
        return options;
    }

    private static void Compare(Predictions predictions, string expectedPath, double tolerance)
    {
        using var expected = Sep.New(',').Reader(options => options with { Unescape = true }).FromFile(expectedPath);
        var columns = predictions.Outputs.Columns.ToDictionary(column => column.Name);
        Assert.All(expected.Header.ColNames, name => Assert.Contains(name, columns.Keys));
        var row = 0;
        foreach (var cells in expected)
        {
            foreach (var name in expected.Header.ColNames)
            {
                var wanted = cells[name].ToString();
                if (!Matches(predictions, columns[name], row, wanted, tolerance))
                {
                    var ours = predictions.Error(row)?.Message ?? $"{predictions[columns[name]][row]}";
                    Assert.Fail($"Row {row + 1}, {name}: {ours}, not '{wanted}'");
                }
            }

            row++;
        }

        Assert.Equal(row, predictions.RowCount);
    }

    private static bool Matches(Predictions predictions, OutputColumn column, int row, string wanted, double tolerance)
    {
        bool Close(double first, double second) =>
            Math.Abs(first - second) <= tolerance * Math.Max(1, Math.Max(Math.Abs(first), Math.Abs(second)));

        double ProbabilityOf(int label) => predictions[predictions.Outputs.Columns[column.Index + 1 + label]][row];

        var ours = predictions[column][row];
        if (wanted is "" || double.IsNaN(ours))
        {
            return wanted is "" && double.IsNaN(ours);
        }

        // Either of two equally probable labels is right.
        return column.Kind != OutputKind.Label ? Close(ours, Number(wanted))
            : column.Output.IndexOfLabel(wanted) is >= 0 and var label && (label == ours
                || (!column.Output.Probabilities.IsEmpty && Close(ProbabilityOf(label), ProbabilityOf((int)ours))));
    }

    private static double Number(string text) =>
        double.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : double.NaN;
}
