using System.Diagnostics;

namespace Serving.Tests;

/// <summary>A Python with the libraries whose files we read, which <c>.ci/with-python</c> installs.</summary>
internal static class LivePython
{
    /// <summary>Runs a script of the repository. Skips the test unless SERVING_PYTHON names that Python.</summary>
    public static async Task RunAsync(string script, params string[] arguments)
    {
        var python = Environment.GetEnvironmentVariable("SERVING_PYTHON");
        Assert.SkipWhen(string.IsNullOrEmpty(python), "Run this behind .ci/with-python, which sets SERVING_PYTHON.");
        var start = new ProcessStartInfo(python, ["-B", RepositoryFiles.PathOf(script), .. arguments])
        {
            RedirectStandardError = true,
            Environment = { ["MLFLOW_DISABLE_TELEMETRY"] = "true", ["DO_NOT_TRACK"] = "1", ["OMP_NUM_THREADS"] = "1" },
        };
        using var process = Process.Start(start)!;
        var errors = await process.StandardError.ReadToEndAsync();
        await process.WaitForExitAsync();
        Assert.True(process.ExitCode == 0, errors);
    }
}
