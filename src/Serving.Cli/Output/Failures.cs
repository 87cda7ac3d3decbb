using System.CommandLine;
using System.CommandLine.Parsing;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Lifecycle.Versions;
using Serving.Registry;
using Serving.Server;
using Serving.Stores;

namespace Serving.Cli.Output;

/// <summary>Turns a failure into a plain message on standard error and an exit code.</summary>
internal static class Failures
{
    public const int Failed = 1;
    public const int Usage = 2;
    public const int Interrupted = 130;

    private const string DebugVariable = "SERVING_DEBUG";

    public static int ReportUsage(ParseResult parsed)
    {
        foreach (var error in parsed.Errors)
        {
            Terminal.Note($"error: {StoreUrl.Redact(error.Message)}");
        }

        if (NearestName(parsed) is { } nearest)
        {
            Terminal.Note($"Did you mean {nearest}?");
        }

        Terminal.Note($"Run '{PathOf(parsed.CommandResult)} --help' for usage.");
        return Usage;
    }

    public static int Report(Exception error)
    {
        if (Environment.GetEnvironmentVariable(DebugVariable) == "1")
        {
            Terminal.Streams.Error.WriteLine(StoreUrl.Redact(error.ToString()));
        }

        Terminal.Note($"error: {StoreUrl.Redact(Describe(error))}");
        return error is OperationCanceledException ? Interrupted : error is UsageException ? Usage : Failed;
    }

    // A misspelt flag may have been taken for an argument, which leaves some other word unmatched.
    private static string? NearestName(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        var options = command.Options.Union(parsed.RootCommandResult.Command.Options);
        var known = command.Subcommands.Concat<Symbol>(options).Select(symbol => symbol.Name).ToList();
        var flags = parsed.Tokens.Where(token => token is { Type: TokenType.Argument, Value: ['-', '-', ..] });
        return flags.Select(token => token.Value).Concat(parsed.UnmatchedTokens)
            .Select(word => UserText.Nearest(word, known))
            .FirstOrDefault(nearest => nearest is not null);
    }

    private static string Describe(Exception error) => error switch
    {
        AggregateException { InnerException: { } first } => Describe(first),
        OperationCanceledException => "Interrupted.",
        OutOfMemoryException => "There is not enough memory. Use fewer rows, columns or trees.",
        InvalidInputException or InvalidModelException or RegistryException or VersionLoadException
            or BreakingChangeException or ServerStartException or UsageException or IOException
            or UnauthorizedAccessException or InvalidUrlException => error.Message,
        _ => $"This is a fault in Serving ({error.GetType().Name}): {error.Message} " +
            $"Set {DebugVariable}=1 to see where.",
    };

    private static string PathOf(CommandResult command) =>
        command.Parent is CommandResult parent ? $"{PathOf(parent)} {command.Command.Name}" : "serving";
}
