namespace Serving.Server.Hosting;

/// <summary>Logs go to standard error: a line of text each, or of JSON if SERVING_LOG_FORMAT says so.</summary>
internal static class Logs
{
    private const string FormatVariable = "SERVING_LOG_FORMAT";
    private const string Time = "yyyy-MM-ddTHH:mm:ssZ";

    public static void Configure(ILoggingBuilder logging) => WithFormat(logging)
        .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace)
        .SetMinimumLevel(LogLevel.Warning)
        .AddFilter("Serving", LogLevel.Information)

        // These would log a port in use with a stack trace, and each "not ready yet" as an error.
        .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None)
        .AddFilter("Microsoft.Extensions.Diagnostics.HealthChecks", LogLevel.None)

        // While this category is on at any level, every request pays for an Activity and a logging scope.
        .AddFilter("Microsoft.AspNetCore.Hosting.Diagnostics", LogLevel.None);

    private static ILoggingBuilder WithFormat(ILoggingBuilder logging) =>
        Environment.GetEnvironmentVariable(FormatVariable)?.ToLowerInvariant() switch
        {
            null or "" or "text" => logging.AddSimpleConsole(console =>
                (console.SingleLine, console.UseUtcTimestamp, console.TimestampFormat) = (true, true, $"{Time} ")),
            "json" => logging.AddJsonConsole(console =>
                (console.UseUtcTimestamp, console.TimestampFormat) = (true, Time)),
            _ => throw new ServerStartException($"{FormatVariable} is text or json."),
        };
}
