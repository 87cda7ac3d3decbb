using System.Globalization;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Training.Search;

/// <summary>The values that a search may give a setting. Samplers see each range as 0 to 1.</summary>
public abstract record SettingRange(string Name)
{
    /// <summary>The positions that a grid visits.</summary>
    internal abstract double[] Grid { get; }

    internal abstract string ValueAt(double position);

    internal abstract void Validate();
}

public sealed record ValueList(string Name, IReadOnlyList<string> Values) : SettingRange(Name)
{
    internal override double[] Grid => [.. Values.Select((_, index) => (index + 0.5) / Values.Count)];

    internal override string ValueAt(double position) => Values[IndexAt(position)];

    internal int IndexAt(double position) => Math.Min(Values.Count - 1, (int)(position * Values.Count));

    internal override void Validate()
    {
        if (Values.Count == 0)
        {
            throw new InvalidInputException($"The range of {UserText.Quote(Name)} is empty. List some values.");
        }
    }
}

/// <param name="IsLog">Whether each factor of ten gets the same attention.</param>
public sealed record Interval(string Name, double Min, double Max, bool IsWhole, bool IsLog = false)
    : SettingRange(Name)
{
    public const int DefaultSteps = 3;

    /// <summary>How many evenly spaced values a grid takes, the ends included.</summary>
    public int Steps { get; init; } = DefaultSteps;

    internal override double[] Grid =>
        [.. Enumerable.Range(0, Steps).Select(step => PositionOf(step / (Steps - 1.0))).DistinctBy(ValueAt)];

    // Each whole number owns the stretch that rounds to it, the ends too.
    private (double Low, double High) Ends => IsWhole ? (Min - 0.5, Max + 0.5) : (Min, Max);

    internal override string ValueAt(double position)
    {
        var (low, high) = Ends;
        var value = IsLog ? low * Math.Pow(high / low, position) : double.Lerp(low, high, position);
        var rounded = IsWhole
            ? Math.Floor(value + 0.5)
            : double.Parse(value.ToString("G4", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
        return CellText.Format(Math.Clamp(rounded, Min, Max));
    }

    internal override void Validate()
    {
        if (!(Min < Max && double.IsFinite(Max - Min)) || (IsLog && Min <= 0) || Steps is < 2 or > 1000)
        {
            throw new InvalidInputException(
                $"The range of {UserText.Quote(Name)} needs a min below its max, 2 to 1000 steps, and with log a min " +
                "above 0.");
        }
    }

    // The position of the value that is this share of the way from the min to the max.
    private double PositionOf(double share)
    {
        Func<double, double> scale = IsLog ? Math.Log : value => value;
        var (low, high) = (scale(Ends.Low), scale(Ends.High));
        return (double.Lerp(scale(Min), scale(Max), share) - low) / (high - low);
    }
}
