using System.CommandLine;
using System.Runtime.InteropServices;
using Serving.Benchmarks.Engines.Models;
using Serving.Inference.Columns;
using Serving.Inference.Explanations;
using Serving.Inference.Scoring;

namespace Serving.Benchmarks.Explanations;

internal sealed class ExplanationsCommand : Command
{
    private const int Rows = 256;
    private const int SingleRows = 16;
    private const int Turns = 5;

    private readonly Option<string[]> models = new("--models")
    {
        Description = "The models to run",
        AllowMultipleArgumentsPerToken = true,
        DefaultValueFactory = _ => ["boosted-6", "boosted-10", "categories"],
    };

    private readonly Option<string> data =
        new("--data") { Description = "The folder that holds bank.csv, to train own-forest and own-stack on" };

    public ExplanationsCommand()
        : base("explanations", "Explain the same rows with Serving and XGBoost's pred_contribs, in turns")
    {
        models.AcceptOnlyFromAmong(ModelCache.Names);
        Array.ForEach<Option>([models, data, CacheFlags.Folder, CacheFlags.Python], Add);
        SetAction(Run);
    }

    private void Run(ParseResult flags)
    {
        var python = flags.GetRequiredValue(CacheFlags.Python);
        var cache = new ModelCache(flags.GetRequiredValue(CacheFlags.Folder), flags.GetValue(data), python);
        var lines = flags.GetRequiredValue(models).Select(name => cache.CanLoad(name)
            ? Measure(cache, cache.Load(name), python)
            : throw new BenchmarkException($"Training {name} needs --data.")).ToList();
        Console.WriteLine(Figures.Hardware);
        Figures.PrintTable(
            "Microseconds of CPU time a row, on one thread",
            ["model", "method", "one row", $"{Rows} rows", "XGBoost", "times as fast", "largest difference"],
            lines);
    }

    private static string[] Measure(ModelCache cache, Workload workload, string python)
    {
        var scorer = new Scorer(workload.Model, new ScorerOptions { MaxThreads = 1 });
        var output = Path.Combine(cache.Folder, "contributions.f32");
        var hasPeer = workload.File.EndsWith(".json", StringComparison.Ordinal);
        string[] arguments =
        [
            Programs.Script("Explanations/contributions.py"),
            workload.File, cache.RowsPath(workload.Name), $"{Rows}", output,
        ];
        using var contributions = Explain(scorer, workload, 0, Rows);
        List<double> single = [], batch = [], peer = [];
        for (var turn = 0; turn < Turns; turn++)
        {
            single.Add(Figures.Median(Enumerable.Range(0, SingleRows).Select(row => Time(scorer, workload, row, 1))));
            batch.Add(Time(scorer, workload, 0, Rows));
            peer.AddRange(hasPeer ? [double.Parse(Programs.Run(python, arguments), provider: null) * 1e6 / Rows] : []);
        }

        string[] comparison = hasPeer
            ?
            [
                Figures.Number(Figures.Median(peer)),
                Figures.Spread(Figures.Ratios(peer, batch)),
                $"{LargestDifference(contributions, workload, output):G2}",
            ]
            : ["", "", ""];
        string[] ours = [Figures.Number(Figures.Median(single)), Figures.Number(Figures.Median(batch))];
        return [workload.Name, contributions.Method.Name, .. ours, .. comparison];
    }

    private static double Time(Scorer scorer, Workload workload, int firstRow, int rows)
    {
        var started = Environment.CpuUsage.TotalTime;
        Explain(scorer, workload, firstRow, rows).Dispose();
        return (Environment.CpuUsage.TotalTime - started).TotalMicroseconds / rows;
    }

    private static Contributions Explain(Scorer scorer, Workload workload, int firstRow, int rows)
    {
        using var batch = new Batch(workload.Model.Schema, rows);
        workload.Fill(batch, firstRow, rows);
        using var predictions = scorer.Score(batch);
        return scorer.Explainer.Explain(batch, predictions);
    }

    // XGBoost gives each row, for each class of more than two, its contributions and then its base value.
    private static double LargestDifference(Contributions ours, Workload workload, string path)
    {
        var theirs = MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(path).AsSpan()).ToArray();
        return theirs.Chunk(theirs.Length / Rows).Select((values, row) =>
        {
            var classes = values.Chunk(workload.Width + 1).ToList();
            var expected = classes[classes.Count == 1 ? 0 : workload.Model.Output.Labels.IndexOf(ours.Class(row)!)];
            return expected.Zip([.. ours[row], ours.Base(row)], (first, second) => Math.Abs(first - second)).Max();
        }).Max();
    }
}
