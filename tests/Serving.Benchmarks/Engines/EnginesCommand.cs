using System.CommandLine;
using Serving.Benchmarks.Engines.Models;

namespace Serving.Benchmarks.Engines;

internal sealed class EnginesCommand : Command
{
    private readonly Option<string[]> models =
        new("--models") { Description = "The models to run. By default, all", AllowMultipleArgumentsPerToken = true };

    private readonly Option<string> data =
        new("--data") { Description = "The folder that holds bank.csv, to train own-forest and own-stack on" };

    private readonly Option<string> xgboost = new("--xgboost")
    {
        Description = "The path of XGBoost's library",
        DefaultValueFactory = _ => "libxgboost.so.0",
    };

    private readonly Option<string> chart =
        new("--chart") { Description = "The PNG file to draw", DefaultValueFactory = _ => "engines.png" };

    private readonly Option<bool> alone = new("--alone") { Description = "Leave out the peers and the chart" };

    public EnginesCommand()
        : base("engines", "Score the same models and rows with Serving and its peers, in turns")
    {
        models.AcceptOnlyFromAmong(ModelCache.Names);
        Option[] options = [models, CacheFlags.Folder, data, xgboost, CacheFlags.Python, chart, alone];
        Array.ForEach(options, Add);
        SetAction(Run);
    }

    private void Run(ParseResult flags)
    {
        var python = flags.GetRequiredValue(CacheFlags.Python);
        var cache = new ModelCache(flags.GetRequiredValue(CacheFlags.Folder), flags.GetValue(data), python);
        var names = flags.GetValue(models) is [_, ..] chosen ? chosen : ModelCache.Names;
        if (names.FirstOrDefault(name => !cache.CanLoad(name)) is { } untrained)
        {
            throw new BenchmarkException($"Training {untrained} needs --data. Give it, or pick others with --models.");
        }

        var lineup = flags.GetValue(alone) ? null : new Lineup(cache, flags.GetRequiredValue(xgboost), python);
        var report = new Report();
        foreach (var name in names)
        {
            Measure(cache, name, lineup, report);
        }

        report.Print(lineup);
        if (lineup is not null)
        {
            report.Draw(flags.GetRequiredValue(chart));
        }
    }

    private static void Measure(ModelCache cache, string name, Lineup? lineup, Report report)
    {
        var workload = cache.Load(name);
        Console.Error.WriteLine($"Timing {name}");
        Entry[] entries = [.. Lineup.OursFor(workload, cache), .. lineup?.PeersFor(workload) ?? []];
        var contests = Array.ConvertAll(Contest.Sizes, size => Contest.Run(name, size, entries));
        report.Add(workload, contests, BatchScan.Run(name, entries[0].Parts[0]));
        foreach (var contender in entries.SelectMany(entry => entry.Parts))
        {
            contender.Dispose();
        }
    }
}
