using System.CommandLine;
using Serving.Cli.Exchange;
using Serving.Cli.Output;
using Serving.Inference;
using Serving.Inference.Scoring;
using Serving.Lifecycle.Importing;
using Serving.Lifecycle.Versions;
using Serving.Registry;
using Serving.Tables;

namespace Serving.Cli.Scoring;

/// <summary>The model to score with: a registered version, or anything that can be imported.</summary>
internal sealed class ModelSource
{
    private readonly ImportFlags flags = new();

    public Argument<string> Argument { get; } = new("MODEL")
    {
        Description = "models:/churn/Production, models:/churn/3, models:/churn@champion, or a file's path or URL",
    };

    public Symbol[] All => [Argument, .. flags.All];

    public async Task<Scorer> LoadAsync(Invocation call, TableOptions reading)
    {
        var source = call.Get(Argument);
        if (!ModelUri.HasScheme(source))
        {
            var content = await Input.ReadAsync(source, file => ReadFile(file.Path), call.Cancellation);
            var imported = await flags.ImportAsync(call, content, reading);
            imported.Notes.ToList().ForEach(Terminal.Note);
            return new Scorer(imported.Model);
        }

        var uri = !flags.AreGiven(call) ? ModelUri.Parse(source) : throw new UsageException(
            "A registered version keeps its own labels, threshold and types. Those flags are for a model's file.");
        using var registry = await call.OpenHomeAsync();
        return (await new VersionManager(registry).LoadAsync(uri, call.Cancellation)).Scorer;
    }

    private static byte[] ReadFile(string path) => path == DataFile.StandardInput || Path.Exists(path)
        ? ModelContent.Read(path)
        : throw new InvalidInputException(
            $"Cannot read '{path}': there is no such file. Name a registered model as models:/NAME/Production.");
}
