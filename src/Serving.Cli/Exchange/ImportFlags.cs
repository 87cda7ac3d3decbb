using System.CommandLine;
using Serving.Cli.Output;
using Serving.Formats;
using Serving.Lifecycle.Importing;
using Serving.Tables;

namespace Serving.Cli.Exchange;

/// <summary>The flags that say what a model's file does not, and those that check the result.</summary>
internal sealed class ImportFlags
{
    private readonly Option<string[]> labels =
        Names(ImportFlag.Labels, "Names for a model file's classes, in its own order");

    private readonly Option<string[]> targets =
        Names(ImportFlag.Targets, "Names for a model file's outputs, in its own order");

    private readonly Option<double?> threshold = new(ImportFlag.Threshold)
    {
        Description = "Predict the positive class from this probability on",
        HelpName = "P",
    };

    private readonly Option<string> positiveClass =
        new("--positive-class") { Description = "For --threshold; by default the second class", HelpName = "LABEL" };

    private readonly Option<string[]> categoryColumns =
        Names(ImportFlag.CategoryColumns, "For LightGBM: the columns that had pandas' category type");

    private readonly Option<double?> missing = new(ImportFlag.Missing)
    {
        Description = "For XGBoost: the number that stood for a missing value; 0 for a sparse matrix",
        HelpName = "VALUE",
    };

    private readonly Option<string[]> floats =
        Names(ImportFlag.Floats, "The columns that were 32-bit floats; patterns such as '*' too");

    private readonly Option<string[]> integers =
        Names(ImportFlag.Integers, "For Spark: the columns that had an integer type; patterns too");

    private readonly Option<string> verify = new(ImportFlag.Verify)
    {
        Description = "Rows with the library's own scores. The model is refused if it gives others",
        HelpName = "FILE",
    };

    private readonly Option<double?> tolerance =
        new("--tolerance") { Description = "For --verify; 1e-5 by default", HelpName = "NUMBER" };

    public Symbol[] All =>
        [labels, targets, threshold, positiveClass, categoryColumns, missing, floats, integers, verify, tolerance];

    public bool AreGiven(Invocation call) => All.Cast<Option>().Any(call.IsGiven);

    public bool Verifies(Invocation call) => call.IsGiven(verify);

    /// <param name="reading">How to read the file of expected scores.</param>
    public async Task<ImportedModel> ImportAsync(Invocation call, byte[] content, TableOptions reading)
    {
        var options = Read(call);
        if (call.Get(verify) is null && call.IsGiven(tolerance))
        {
            throw new UsageException("--tolerance is for --verify. Name the file of the library's scores there.");
        }

        var imported = call.Get(verify) is { } scores
            ? await Input.ReadAsync(
                scores,
                file => VerifiedImport.Import(content, options, Expect(call, file.Path, reading)),
                call.Cancellation)
            : ModelImporter.Import(content, options);
        Terminal.Warn(imported.Warnings);
        return imported;
    }

    private static Option<string[]> Names(string flag, string description) =>
        new(flag) { Description = description, HelpName = "A,B" };

    // A file is read into memory, since it may be a pipe and is read many times.
    private ExpectedScores Expect(Invocation call, string path, TableOptions reading)
    {
        var most = call.Get(tolerance) ?? ExpectedScores.DefaultTolerance;
        return Directory.Exists(path)
            ? new((schema, keep) => BatchReader.Open(path, schema, reading, keep), most)
            : ExpectedScores.Of(ModelContent.Read(path), reading, most);
    }

    private ImportOptions Read(Invocation call) => new()
    {
        Labels = call.GetList(labels),
        Targets = call.GetList(targets),
        Threshold = call.Get(threshold),
        PositiveClass = call.Get(positiveClass),
        CategoryColumns = call.GetList(categoryColumns),
        Missing = call.Get(missing),
        Floats = call.GetList(floats),
        Integers = call.GetList(integers),
    };
}
