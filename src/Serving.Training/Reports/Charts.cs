using ScottPlot;
using Serving.Training.Evaluation;
using static Serving.Training.Reports.SvgChart;

namespace Serving.Training.Reports;

/// <summary>The report's charts, as HTML images. They hold no text of the user's.</summary>
internal static class Charts
{
    private const int MostPoints = 600;

    public static string Roc(TrainingResult result) => Draw("False positive rate", "True positive rate", plot =>
    {
        AddDiagonal(plot, 0, 1);
        foreach (var (index, split) in result.Splits.Index().Where(split => !double.IsNaN(split.Item["roc_auc"])))
        {
            var (points, all) = (Thin(split.Rank()!.Points), split.Rank()!.All);
            AddLine(plot, split.Name, index, points.Select(point => new Coordinates(
                (double)point.Negatives / all.Negatives, (double)point.Positives / all.Positives)));
        }
    });

    public static string Ks(Ranking ranking) => Draw("Share of rows, by falling score", "Share of the class", plot =>
    {
        var (points, all) = (Thin(ranking.Points), ranking.All);
        IEnumerable<Coordinates> Shares(Func<RankingPoint, int> count) =>
            points.Select(point => new Coordinates((double)point.Rows / all.Rows, (double)count(point) / count(all)));
        AddLine(plot, "positives", 0, Shares(point => point.Positives));
        AddLine(plot, "negatives", 1, Shares(point => point.Negatives));

        var widest = ranking.Points.MaxBy(ranking.KsAt);
        var at = (double)widest.Rows / all.Rows;
        Coordinates[] gap =
            [new(at, (double)widest.Negatives / all.Negatives), new(at, (double)widest.Positives / all.Positives)];
        AddLine(plot, "KS", 2, gap);
    });

    public static string PredictedAgainstActual(SplitResult split) => Draw("Actual", "Predicted", plot =>
    {
        AddDiagonal(plot, split.Actual.Min(), split.Actual.Max());
        AddDots(plot, Thin([.. split.Actual.Zip(split.Predicted, (actual, value) => new Coordinates(actual, value))]));
    });

    public static string SearchHistory(TrainingResult result) => Draw("Trial", result.Metric, plot =>
    {
        var objective = new Objective(result.Metric);
        var trials = result.Trials.Where(trial => !double.IsNaN(trial.Value))
            .Select(trial => new Coordinates(trial.Number, trial.Value)).ToList();
        var best = trials[0].Y;
        AddLine(plot, "best so far", 1, Thin([.. trials.Select(trial =>
            new Coordinates(trial.X, best = objective.Loss(trial.Y) < objective.Loss(best) ? trial.Y : best))]));
        AddDots(plot, Thin(trials));
    });

    private static void AddDiagonal(Plot plot, double from, double to) =>
        plot.Add.Line(from, from, to, to).Color = Colors.LightGray;

    private static void AddLine(Plot plot, string name, int colour, IEnumerable<Coordinates> points)
    {
        var line = plot.Add.ScatterLine(points.ToArray(), plot.Add.Palette.GetColor(colour));
        (line.LegendText, line.LineWidth) = (name, 2);
    }

    private static void AddDots(Plot plot, List<Coordinates> points) =>
        plot.Add.ScatterPoints(points, plot.Add.Palette.GetColor(0).WithAlpha(0.6)).MarkerSize = 5;

    /// <summary>Evenly spaced items, the last among them.</summary>
    private static List<T> Thin<T>(IReadOnlyList<T> items) =>
        [.. items.Where((_, index) => index % (1 + (items.Count / MostPoints)) == 0 || index == items.Count - 1)];
}
