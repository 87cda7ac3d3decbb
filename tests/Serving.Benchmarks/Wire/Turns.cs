namespace Serving.Benchmarks.Wire;

/// <summary>One measurement of ours and of its yardstick, taken again and again in turns.</summary>
internal sealed class Turns(string unit, string yardstick)
{
    private readonly List<(double Ours, double Yardstick)> pairs = [];

    public void Add(double ours, double theirs) => pairs.Add((ours, theirs));

    public override string ToString() =>
        $"ratio {Spread(pair => pair.Ours / pair.Yardstick, "N2")}; {unit}: {Spread(pair => pair.Ours, "N0")} " +
        $"against {Spread(pair => pair.Yardstick, "N0")} {yardstick}";

    private string Spread(Func<(double Ours, double Yardstick), double> figure, string format)
    {
        string[] sorted = [.. pairs.Select(figure).Order().Select(value => value.ToString(format, null))];
        return $"{sorted[sorted.Length / 2]} ({sorted[0]} to {sorted[^1]})";
    }
}
