using System.Diagnostics;

namespace Serving.Benchmarks;

/// <summary>Runs the other programs that a benchmark needs.</summary>
internal static class Programs
{
    public static string Script(string path) => Path.Combine(AppContext.BaseDirectory, path);

    /// <returns>What the program wrote to standard output.</returns>
    public static string Run(string program, params string[] arguments)
    {
        using var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true })!;
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? output.Trim()
            : throw new BenchmarkException($"'{program} {string.Join(' ', arguments)}' failed.");
    }
}
