using ScottPlot;
using Serving.Benchmarks.Engines.Models;

namespace Serving.Benchmarks.Engines;

/// <summary>The tables and the chart of a run.</summary>
internal sealed class Report
{
    private const string DidNotRun = "–";

    private readonly List<string[]> shapes = [];
    private readonly List<Contest> contests = [];
    private readonly List<BatchScan> scans = [];

    public void Add(Workload workload, IEnumerable<Contest> results, BatchScan scan)
    {
        var trees = workload.Trees.ToList();
        shapes.Add(
        [
            workload.Name, $"{workload.Width}", $"{trees.Count}", $"{trees.Max(tree => tree.Depth)}",
            $"{trees.Average(tree => tree.LeafCount):N0}", $"{trees.Max(tree => tree.LeafCount):N0}",
        ]);
        contests.AddRange(results);
        scans.Add(scan);
    }

    public void Print(Lineup? lineup)
    {
        Console.WriteLine($"{Figures.Hardware}.");
        Console.WriteLine("One thread unless stated. Figures are medians of the turns, with the range in brackets.");
        Figures.PrintTable("Models", ["model", "inputs", "trees", "depth", "mean leaves", "most leaves"], shapes);
        if (lineup is not null)
        {
            Figures.PrintTable("Peers", ["peer", "version", "called by", "cannot run (–)"], lineup.Descriptions);
            Console.WriteLine("\nA peer scores only the trees and their link, from inputs encoded beforehand.");
            PrintLeads();
        }

        PrintTimes(lineup is null ? [Lineup.Ours, Lineup.Narrow] : [Lineup.Ours, Lineup.Narrow, .. Lineup.Peers]);
        Figures.PrintTable(
            $"Two threads against one, on {Workload.RowCount:N0} rows",
            ["model", "times as fast"],
            contests.Where(contest => contest.BatchRows == Workload.RowCount)
                .Select(contest => new[] { contest.Model, Spread(contest.Lead(Lineup.TwoThreads, Lineup.Ours)) }));
        PrintScans();
    }

    public void Draw(string path)
    {
        using var plot = new Plot();
        var stride = Contest.Sizes.Length + 1;
        foreach (var (index, size) in Contest.Sizes.Index())
        {
            var leads = contests.Where(contest => contest.BatchRows == size)
                .Select(contest => Figures.Median(contest.Lead(Lineup.Ours, contest.FastestPeer)!));
            var bars = plot.Add.Bars(leads.Select((lead, model) => new Bar
            {
                Position = (model * stride) + index,
                Value = lead,
                Label = $"{lead:F1}",
                FillColor = Color.FromHex("#0b4f8a").Lighten(0.22 * (Contest.Sizes.Length - 1 - index)),
                LineWidth = 0,
            }).ToList());
            bars.LegendText = size == 1 ? "1 row" : $"{size:N0} rows";
        }

        double[] middles = [.. scans.Select((_, model) => (model * stride) + ((stride - 2) / 2.0))];
        plot.Axes.Bottom.SetTicks(middles, [.. scans.Select(scan => scan.Model)]);
        plot.Add.HorizontalLine(1, width: 1, Colors.Black, LinePattern.Dashed);
        plot.YLabel("times as fast as the fastest peer");
        plot.Axes.Margins(left: 0.02, right: 0.02, bottom: 0, top: 0.1);
        plot.Grid.XAxisStyle.IsVisible = false;
        plot.ShowLegend(Edge.Top);
        plot.Font.Set("DejaVu Sans");
        plot.SavePng(path, 1100, 480);
    }

    private static string Spread(double[]? ratios) => ratios is null ? DidNotRun : Figures.Spread(ratios);

    private void PrintLeads() => Figures.PrintTable(
        "How many times as fast Serving is",
        ["model", "rows", "fastest peer", "as that peer", "with AVX-512 off", "as ONNX Runtime"],
        contests.Select(contest => new[]
        {
            contest.Model, $"{contest.BatchRows:N0}", contest.FastestPeer!,
            Spread(contest.Lead(Lineup.Ours, contest.FastestPeer)),
            Spread(contest.Lead(Lineup.Narrow, contest.FastestPeer)),
            Spread(contest.Lead(Lineup.Ours, Lineup.OnnxRuntime)),
        }));

    private void PrintTimes(string[] names) => Figures.PrintTable(
        "Microseconds a row",
        ["model", "rows", .. names],
        contests.Select(contest => (string[])
        [
            contest.Model,
            $"{contest.BatchRows:N0}",
            .. names.Select(name =>
                contest.Times.TryGetValue(name, out var times) ? Figures.Number(Figures.Median(times)) : DidNotRun),
        ]));

    private void PrintScans()
    {
        var rows = BatchScan.Sizes.Select(
            (size, index) => (string[])[$"{size:N0}", .. scans.Select(scan => Figures.Number(scan.Times[index]))]);
        Figures.PrintTable(
            "Serving's microseconds a row, by the size of the batch",
            ["rows", .. scans.Select(scan => scan.Model)],
            rows.Append(["worst rise over a smaller batch", .. scans.Select(scan => scan.WorstRise)]));
    }
}
