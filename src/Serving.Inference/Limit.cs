using System.Globalization;
using Serving.Inference.Schema;

namespace Serving.Inference;

/// <summary>A bound on what input may ask of a process, which an environment variable can change.</summary>
/// <param name="unit">What is counted, in the singular.</param>
/// <param name="ceiling">The most that the code behind the limit can bear.</param>
public sealed class Limit(string variable, string unit, long usual, long ceiling = int.MaxValue)
{
    private long value;

    public string Variable => variable;

    /// <exception cref="InvalidInputException">The variable holds something else than a number in range.</exception>
    public long Value => value > 0 ? value : value = Parse(Environment.GetEnvironmentVariable(variable));

    /// <summary>Two sentences that name the limit and how to raise it.</summary>
    /// <param name="subject">Such as "The request".</param>
    /// <param name="applied">The value that was applied, if not <see cref="Value"/>.</param>
    public string Exceeded(string subject, long? applied = null) =>
        $"{subject} is over the limit of {UserText.Count(applied ?? Value, unit)}. {variable} sets that limit.";

    public void RequireOfInput(double size, string subject)
    {
        if (size > Value)
        {
            throw new InvalidInputException(Exceeded(subject));
        }
    }

    public void RequireOfModel(double size, string subject = "The model")
    {
        if (size > Value)
        {
            throw new InvalidModelException(Exceeded(subject));
        }
    }

    internal long Parse(string? text)
    {
        if (string.IsNullOrWhiteSpace(text))
        {
            return Math.Clamp(usual, 1, ceiling);
        }

        var (digits, scale) = text.Trim() switch
        {
            [.. var number, 'K', 'i', 'B'] => (number, 1L << 10),
            [.. var number, 'M', 'i', 'B'] => (number, 1L << 20),
            [.. var number, 'G', 'i', 'B'] => (number, 1L << 30),
            var number => (number, 1),
        };
        var isNumber = long.TryParse(digits.TrimEnd(), NumberStyles.None, CultureInfo.InvariantCulture, out var count);
        return isNumber && count > 0 && count <= ceiling / scale
            ? count * scale
            : throw new InvalidInputException(
                $"{variable} is {UserText.Quote(text)}. Give a whole number from 1 to {ceiling}. " +
                "A size may end in KiB, MiB or GiB.");
    }
}
