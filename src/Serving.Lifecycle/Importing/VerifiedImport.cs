using Serving.Formats;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Lifecycle.Importing;

public static class VerifiedImport
{
    /// <summary>Imports a model and, if there are expected scores, refuses it unless it gives them.</summary>
    /// <exception cref="InvalidModelException">It cannot be imported, or a score differs.</exception>
    public static ImportedModel Import(byte[] content, ImportOptions options, ExpectedScores? expected)
    {
        var imported = ModelImporter.Import(content, options);
        if (expected is null)
        {
            return imported;
        }

        var (rows, differentRows, firstDifference) = expected.CompareWith(imported.Model);
        if (differentRows == 0)
        {
            return imported with { Verification = new(rows, expected.Tolerance) };
        }

        var warnings = string.Concat(expected.Warnings.Select(warning => $" {warning}"));
        var search = new FlagSearch(other => ModelImporter.Import(content, other), expected);
        var advice = search.Find(imported, options, differentRows) is { } flags
            ? $"With {flags} they would all agree."
            : "No flag makes them all agree. Check that the scores are this model's, for these rows.";
        throw new InvalidModelException(
            $"The model differs from its library's scores by more than {CellText.Format(expected.Tolerance)} in " +
            $"{differentRows} of {UserText.Count(rows, "row")}. {firstDifference}{warnings} {advice}");
    }
}
