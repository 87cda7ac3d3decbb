using System.CommandLine;

namespace Serving.Benchmarks;

/// <summary>The flags of every benchmark that needs trained models.</summary>
internal static class CacheFlags
{
    public static Option<string> Folder { get; } = new("--cache")
    {
        Description = "The folder that keeps the trained models and their rows",
        DefaultValueFactory = _ => Path.Combine(AppContext.BaseDirectory, "cache"),
    };

    public static Option<string> Python { get; } = new("--python")
    {
        Description = "An interpreter that has scikit-learn, pandas and XGBoost",
        DefaultValueFactory = _ => "/usr/bin/python3",
    };
}
