using System.CommandLine;
using System.Diagnostics;
using Serving.Benchmarks.Engines.Contenders;
using Serving.Benchmarks.Engines.Models;
using Serving.Formats;

namespace Serving.Benchmarks.Engines;

internal sealed class PipelinesCommand : Command
{
    private const string Peer = "scikit-learn";

    private static readonly string Script = Programs.Script("Engines/Peers/pipeline.py");
    private static readonly string[] Kinds = ["forest", "boosting"];
    private static readonly int[] Sizes = [1, Workload.RowCount];

    private readonly Option<string> data =
        new("--data") { Description = "The folder that holds bank.csv", Required = true };

    public PipelinesCommand()
        : base("pipelines", "Score raw rows with a scikit-learn pipeline, in Serving and in Python, in turns")
    {
        Add(data);
        Add(CacheFlags.Python);
        SetAction(Run);
    }

    private void Run(ParseResult flags)
    {
        var python = flags.GetRequiredValue(CacheFlags.Python);
        var bank = Path.Combine(flags.GetRequiredValue(data), "bank.csv");
        var scratch = Directory.CreateTempSubdirectory("serving-");
        try
        {
            var contests = Kinds.SelectMany(kind => Compare(python, bank, kind, scratch.FullName)).ToList();
            var release = Programs.Run(python, "-c", "import sklearn; print(sklearn.__version__)");
            Console.WriteLine($"{Figures.Hardware}; {Peer} {release}.");
            Figures.PrintTable(
                "Microseconds a row, on one thread",
                ["pipeline", "rows", Lineup.Ours, Peer, "times as fast"],
                contests.Select(Describe));
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    private static Contest[] Compare(string python, string bank, string kind, string folder)
    {
        var (file, rows) = (Path.Combine(folder, "model.joblib"), Path.Combine(folder, "rows.csv"));
        Programs.Run(python, Script, "fit", bank, kind, file, rows, $"{Workload.RowCount}");
        var (model, lines) = (ModelImporter.Import(File.ReadAllBytes(file)).Model, File.ReadAllLines(rows));
        using var reference = new RawRowsContender(model, lines, new double[Workload.RowCount]);
        var expected = reference.Scores(Workload.RowCount, batches: 1);
        var start = new ProcessStartInfo(python, [Script, "score", file, rows])
        {
            Environment = { ["OMP_NUM_THREADS"] = "1" },
        };
        using var ours = new RawRowsContender(model, lines, expected);
        using var theirs = new ChildContender(start, expected);
        Entry[] entries = [new(Lineup.Ours, [ours]), new(Peer, [theirs])];
        return Array.ConvertAll(Sizes, size => Contest.Run(kind, size, entries));
    }

    private static string[] Describe(Contest contest) =>
    [
        contest.Model,
        $"{contest.BatchRows:N0}",
        Figures.Number(Figures.Median(contest.Times[Lineup.Ours])),
        Figures.Number(Figures.Median(contest.Times[Peer])),
        Figures.Spread(contest.Lead(Lineup.Ours, Peer)!),
    ];
}
