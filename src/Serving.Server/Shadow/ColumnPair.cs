using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Schema;

namespace Serving.Server.Shadow;

/// <summary>One of Production's columns of results, and Staging's of the same name.</summary>
/// <param name="Staging">Null for the probability of a class that Staging does not have.</param>
internal sealed record ColumnPair(OutputColumn Production, OutputColumn? Staging)
{
    // Two regressions never give the very same number.
    private const double AgreeingShare = 0.05;

    // Staging's index for each of Production's classes.
    private readonly int[] classes = [.. Production.Labels.Select(label => Staging!.Labels.IndexOf(label))];

    /// <summary>The columns that can be compared.</summary>
    /// <exception cref="InvalidInputException">Staging lacks one of Production's predictions.</exception>
    public static List<ColumnPair> Between(ModelOutputs production, ModelOutputs staging)
    {
        var byName = staging.Columns.ToDictionary(column => column.Name);
        var pairs = new List<ColumnPair>();
        var stagingHasProbabilities = false;
        foreach (var column in production.Columns)
        {
            var other = byName.GetValueOrDefault(column.Name);
            if (column.IsPrediction)
            {
                stagingHasProbabilities = !RequireAlike(column, other).Output.Probabilities.IsEmpty;
            }

            if (other is not null || (column.Kind == OutputKind.Probability && stagingHasProbabilities))
            {
                pairs.Add(new(column, other));
            }
        }

        return pairs;
    }

    /// <returns>Whether a prediction is the same, and by how much a number differs.</returns>
    public (bool Agrees, double? Difference) Compare(Predictions production, Predictions staging, int row)
    {
        var (expected, actual) = (production[Production][row], Staging is null ? 0 : staging[Staging][row]);
        var difference = Math.Abs(expected - actual);
        return Production.Kind switch
        {
            OutputKind.Label => (classes[(int)expected] == (int)actual, null),
            OutputKind.Value => (difference <= AgreeingShare * Math.Abs(expected), difference),
            _ => (true, difference),
        };
    }

    private static OutputColumn RequireAlike(OutputColumn prediction, OutputColumn? other) =>
        other?.Kind == prediction.Kind ? other : throw new InvalidInputException(other is null
            ? $"The two versions have other outputs: Staging gives no {UserText.Quote(prediction.Name)}."
            : $"Only one of the two versions predicts classes in {UserText.Quote(prediction.Name)}.");
}
