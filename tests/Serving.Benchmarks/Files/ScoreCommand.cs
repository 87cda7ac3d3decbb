using System.CommandLine;
using System.Diagnostics;
using System.Globalization;
using Serving.Benchmarks.Engines.Models;

namespace Serving.Benchmarks.Files;

/// <summary>Whole processes in turns, each on every core, from a CSV of 30 floats a row to a CSV of scores.</summary>
internal sealed class ScoreCommand : Command
{
    private const int Turns = 3;
    private const string Model = "boosted-6";
    private const string Versions =
        "import pandas, xgboost; print(f'pandas {pandas.__version__}, XGBoost {xgboost.__version__}')";

    private static readonly int[] Sizes = [100_000, 1_000_000];

    private readonly Argument<string> serving = new("SERVING") { Description = "The path of a published serving" };

    public ScoreCommand()
        : base("score", "Score a CSV file with 'serving score', and with pandas and XGBoost. Needs GNU time")
    {
        Add(serving);
        Add(CacheFlags.Folder);
        Add(CacheFlags.Python);
        SetAction(Run);
    }

    private void Run(ParseResult flags)
    {
        var python = flags.GetRequiredValue(CacheFlags.Python);
        var workload = new ModelCache(flags.GetRequiredValue(CacheFlags.Folder), data: null, python).Load(Model);
        var scratch = Directory.CreateTempSubdirectory("serving-");
        try
        {
            var rows = Array.ConvertAll(
                Sizes, size => Compare(flags.GetRequiredValue(serving), python, workload, size, scratch.FullName));
            Console.WriteLine($"{Figures.Hardware}; {Programs.Run(python, "-c", Versions)}.");
            Figures.PrintTable(
                $"Scoring a CSV file with {Model}",
                ["rows", "Serving", "pandas with XGBoost", "times as fast"],
                rows);
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    private static string[] Compare(string serving, string python, Workload workload, int size, string folder)
    {
        Console.Error.WriteLine($"Timing {size:N0} rows");
        string In(string name) => Path.Combine(folder, name);
        var (input, ourOutput, theirOutput) = (In("rows.csv"), In("serving.csv"), In("pandas.csv"));
        var script = Programs.Script("Files/score.py");
        WriteRows(input, workload, size);
        var (ours, theirs) = (new List<Usage>(), new List<Usage>());
        for (var turn = 0; turn < Turns; turn++)
        {
            ours.Add(Measure(In("usage"), serving, "score", workload.File, input, "--output", ourOutput));
            theirs.Add(Measure(In("usage"), python, script, workload.File, input, theirOutput));
        }

        Agreement.Require("pandas with XGBoost", ReadScores(theirOutput), ReadScores(ourOutput));
        var ratios = Figures.Ratios(theirs.Select(usage => usage.Seconds), ours.Select(usage => usage.Seconds));
        return [$"{size:N0}", Describe(ours), Describe(theirs), Figures.Spread(ratios)];
    }

    // Normal values, as the model was trained on, each with the digits that a float needs.
    private static void WriteRows(string path, Workload workload, int size)
    {
        var random = new Random(1);
        float Next() =>
            (float)(Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * double.CosPi(2 * random.NextDouble()));
        var fields = workload.Model.Schema.Fields;
        var rows = Enumerable.Range(0, size).Select(_ => string.Join(',', fields.Select(_ => Next())));
        File.WriteAllLines(path, rows.Prepend(string.Join(',', fields.Select(field => field.Name))));
    }

    private static Usage Measure(string usageFile, params string[] command)
    {
        var clock = Stopwatch.StartNew();
        Programs.Run("/usr/bin/time", ["--format", "%U %S %M", "--output", usageFile, .. command]);
        var seconds = clock.Elapsed.TotalSeconds;
        var usage = Array.ConvertAll(File.ReadAllText(usageFile).Split(' '), Number);
        return new Usage(seconds, usage[0] + usage[1], usage[2] / 1024);
    }

    // The probabilities. A class may differ where they are within rounding of a half.
    private static double[] ReadScores(string path) =>
        [.. File.ReadLines(path).Skip(1).SelectMany(line => line.Split(',').Skip(1)).Select(Number)];

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static string Describe(List<Usage> turns) =>
        $"{Figures.Median(turns.Select(usage => usage.Seconds)):F2} s, " +
        $"{Figures.Median(turns.Select(usage => usage.CpuSeconds)):F2} s of CPU, " +
        $"peak {turns.Max(usage => usage.PeakMegabytes):F0} MB";

    private sealed record Usage(double Seconds, double CpuSeconds, double PeakMegabytes);
}
