using System.CommandLine;
using Serving.Cli.Exchange;
using Serving.Cli.Hosting;
using Serving.Cli.Jobs;
using Serving.Cli.Output;
using Serving.Cli.Registry;
using Serving.Cli.Scoring;
using Serving.Cli.Training;
using Serving.Cli.Upkeep;
using Serving.Inference;

namespace Serving.Cli;

internal sealed class ServingCommand : RootCommand
{
    /// <param name="firstArgument">If this is <c>serve</c>, the other commands are left out to start it sooner.</param>
    public ServingCommand(string? firstArgument = null)
        : base("Trains, registers and serves models of tabular data.")
    {
        Add(Invocation.HomeOption);
        Add(Invocation.DatabaseOption);
        Add(Invocation.ArtifactsOption);
        Add(Invocation.JsonOption);
        Add(new ServeCommand());
        if (firstArgument == Subcommands[0].Name)
        {
            return;
        }

        Add(new WorkerCommand());
        Add(new TrainCommand());
        Add(new ImportCommand());
        Add(new ExportCommand());
        Add(new PromoteCommand());
        Add(new RollbackCommand());
        Add(new AliasCommand());
        Add(new ShadowCommand());
        Add(new CanaryCommand());
        Add(new ReferenceCommand());
        Add(new ScoreCommand());
        Add(new BenchCommand());
        Add(new ConvertCommand());
        Add(new ModelsCommand());
        Add(new RunsCommand());
        Add(new TokensCommand());
        Add(new BackupCommand());
        Add(new RestoreCommand());
        Add(new MigrateCommand());
        Add(new GcCommand());
        Add(new RunJobCommand());
    }

    /// <summary>Runs one command line, and returns its exit code. A process runs one at a time.</summary>
    public async Task<int> RunAsync(string[] arguments, StandardStreams streams, CancellationToken cancellation)
    {
        Terminal.Streams = streams;
        var parsed = Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0)
        {
            return Failures.ReportUsage(parsed);
        }

        var invocation = new InvocationConfiguration
        {
            Output = streams.Output,
            Error = streams.Error,
            EnableDefaultExceptionHandler = false,

            // The library's own signal handling would end the process after two seconds, while a server is draining.
            ProcessTerminationTimeout = null,
        };
        try
        {
            Limits.Check();
            return await parsed.InvokeAsync(invocation, cancellation);
        }
        catch (Exception error)
        {
            return Failures.Report(error);
        }
    }
}
