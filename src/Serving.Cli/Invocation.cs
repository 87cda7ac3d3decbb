using System.CommandLine;
using Serving.Cli.Output;
using Serving.Inference;
using Serving.Registry;

namespace Serving.Cli;

/// <summary>One call of a command: its arguments, and what every command shares.</summary>
internal sealed class Invocation(ParseResult parsed, CancellationToken cancellation)
{
    public static Option<string> HomeOption { get; } = new("--home")
    {
        Description = "The folder that holds the registry. By default SERVING_HOME, or ./.serving",
        HelpName = "FOLDER",
        Recursive = true,
    };

    public static Option<string> DatabaseOption { get; } = new("--database")
    {
        Description = "A PostgreSQL database. By default SERVING_DATABASE, or SQLite in the home",
        HelpName = "URL",
        Recursive = true,
    };

    public static Option<string> ArtifactsOption { get; } = new("--artifacts")
    {
        Description = "The artifact store. By default SERVING_ARTIFACTS, or a folder in the home",
        HelpName = "URL",
        Recursive = true,
    };

    public static Option<bool> JsonOption { get; } = new("--json")
    {
        Description = "Write the result as JSON",
        Recursive = true,
    };

    /// <summary>Who the history names for a change made on the command line.</summary>
    public static string Actor => $"cli:{Environment.UserName}";

    public CancellationToken Cancellation => cancellation;

    public bool WantsJson => Get(JsonOption);

    public RegistryLocation Location => new(Setting(HomeOption, "SERVING_HOME") ?? ".serving")
    {
        Database = Setting(DatabaseOption, RegistryLocation.DatabaseVariable),
        Artifacts = Setting(ArtifactsOption, RegistryLocation.ArtifactsVariable),
    };

    public T? Get<T>(Option<T> option) => parsed.GetValue(option);

    public bool IsGiven(Option option) => parsed.GetResult(option) is { Implicit: false };

    public T Get<T>(Argument<T> argument) => parsed.GetValue(argument)!;

    /// <summary>The items of an option that may be repeated, or given as <c>A,B</c>.</summary>
    public string[] GetList(Option<string[]> option) =>
    [
        .. (Get(option) ?? []).SelectMany(
            list => list.Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)),
    ];

    public Task<ModelRegistry> OpenOrCreateHomeAsync()
    {
        Terminal.Warn(Location.Warning is { } warning ? [warning] : []);
        return ModelRegistry.OpenAsync(Location, cancellation);
    }

    /// <summary>For commands that need something to be there: a mistyped home is reported, not created.</summary>
    public Task<ModelRegistry> OpenHomeAsync() => OpenHomeAsync(Location);

    public Task<ModelRegistry> OpenHomeAsync(RegistryLocation location) => location.MayExist
        ? ModelRegistry.OpenAsync(location, cancellation)
        : throw new InvalidInputException(
            $"There are no models, since the home '{Path.GetFullPath(location.Home)}' has no registry. Make one " +
            "with 'serving train', or name another with --home, SERVING_HOME or SERVING_DATABASE.");

    /// <summary>Lists something in the home. A home that does not exist has nothing, and is not created.</summary>
    public async Task<IReadOnlyList<T>> ListAsync<T>(Func<ModelRegistry, Task<IReadOnlyList<T>>> list)
    {
        if (!Location.MayExist)
        {
            return [];
        }

        using var registry = await OpenHomeAsync();
        return await list(registry);
    }

    /// <summary>Writes the result as JSON if that was asked for, and otherwise for people.</summary>
    public void Report(object result, Action forPeople)
    {
        if (WantsJson)
        {
            Terminal.WriteJson(result);
        }
        else
        {
            forPeople();
        }
    }

    private string? Setting(Option<string> option, string variable) =>
        Get(option) ?? (Environment.GetEnvironmentVariable(variable) is { Length: > 0 } value ? value : null);
}
