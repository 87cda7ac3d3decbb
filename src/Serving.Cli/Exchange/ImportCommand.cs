using System.CommandLine;
using Serving.Cli.Output;
using Serving.Formats;
using Serving.Inference.Schema;
using Serving.Inference.Scoring;
using Serving.Lifecycle.Importing;
using Serving.Lifecycle.Versions;
using Serving.Registry;
using Serving.Tables;

namespace Serving.Cli.Exchange;

internal sealed class ImportCommand : Subcommand
{
    private readonly Argument<string> path =
        new("PATH")
        {
            Description =
                "A scikit-learn, XGBoost, LightGBM, CatBoost, Spark, PMML, ONNX or MLflow model: a file, folder or zip",
        };

    private readonly Option<string> reference =
        new("--reference") { Description = "A file of typical rows, to measure drift from", HelpName = "DATA" };

    private readonly NewVersionFlags newVersion = new();
    private readonly ImportFlags flags = new();
    private readonly DataFileFlags dataFile = new();

    public ImportCommand()
        : base("import", "Convert another tool's model and register it as a new version") =>
        Declare([path, .. newVersion.All, .. flags.All, reference, .. dataFile.All]);

    protected override async Task RunAsync(Invocation call)
    {
        if (call.Get(reference) is null && !flags.Verifies(call) && dataFile.AreGiven(call))
        {
            throw new UsageException(
                "--separator, --decimal, --encoding and --sheet say how to read --reference or --verify.");
        }

        var named = newVersion.Read(call);
        var (details, content) = await Input.ReadAsync(
            call.Get(path),
            file => (named with { Source = file.Source }, ModelContent.Read(file.Path)),
            call.Cancellation);
        var imported = await flags.ImportAsync(call, content, dataFile.Read(call));
        if (call.Get(reference) is { } data)
        {
            imported = await Input.ReadAsync(data, file => WithReference(imported, file, call), call.Cancellation);
        }

        using var registry = await call.OpenOrCreateHomeAsync();
        var (version, _, _) = await new ImportRunner(new VersionManager(registry))
            .RegisterAsync(details, imported, content, Invocation.Actor, call.Cancellation);
        var report = new
        {
            version.Model,
            Version = version.Number,
            version.Stage,
            imported.Format,
            Inputs = imported.Model.Schema.Fields.Select(field => field.Name),
            imported.Model.Output.Labels,
            Outputs = imported.Model.Outputs.Columns.Select(column => column.Name),
            Notes = imported.Remarks,
            VerifiedRows = imported.Verification?.Rows,
        };
        call.Report(report, () => WriteForPeople(imported, version));
    }

    private ImportedModel WithReference(ImportedModel imported, Input data, Invocation call)
    {
        using var rows = BatchReader.Open(data.Path, imported.Model.Schema, dataFile.Read(call));
        var (typical, warnings) = ReferenceData.Read(rows, new Scorer(imported.Model), call.Cancellation);
        Terminal.Warn(warnings);
        return imported with { Model = imported.Model.With(typical) };
    }

    private static void WriteForPeople(ImportedModel imported, ModelVersion version)
    {
        var (schema, outputs) = (imported.Model.Schema, imported.Model.Outputs);
        var names = UserText.List([.. schema.Fields.Select(field => field.Name)]);
        var binding = schema.IsPositional ? ", by position or by these names" : "";
        Terminal.Write($"Read as {imported.Format}.");
        Terminal.Write($"It takes {UserText.Count(schema.Fields.Length, "input")}{binding}: {names}.");
        foreach (var output in outputs)
        {
            var result = output.IsClassifier ? UserText.List(output.Labels) : "a number";
            var target = outputs.AreSeveral ? $" for {UserText.Quote(output.Target)}" : "";
            var score = output.Score is null ? "" : ", and gives an anomaly score";
            Terminal.Write($"It predicts {result}{target}{score}.");
        }

        foreach (var note in imported.Notes.Concat(imported.Assumptions))
        {
            Terminal.Write(note);
        }

        if (imported.Verification is { Rows: var rows })
        {
            Terminal.Write($"Verified: it gives the library's scores for {UserText.Count(rows, "row")}.");
        }

        NewVersionFlags.WriteRegistered(version);
    }
}
