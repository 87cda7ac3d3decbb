using Serving.Formats;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Lifecycle.Importing;

/// <summary>Looks for the flags with which a model would give its library's scores, by importing it again.</summary>
internal sealed class FlagSearch(Func<ImportOptions, ImportedModel> import, ExpectedScores expected)
{
    private const int MostImports = 200;
    private const int MostMarkers = 4;

    private int imports;

    /// <summary>The flags as a user would type them, or null if none was found.</summary>
    public string? Find(ImportedModel imported, ImportOptions given, int differentRows)
    {
        // Each change that helps is kept, since a model may need several.
        var best = given;
        foreach (var change in Changes(imported).TakeWhile(_ => differentRows > 0 && imports < MostImports))
        {
            var changed = change(best);
            if (CountDifferentRows(changed) is { } count && count < differentRows)
            {
                (best, differentRows) = (changed, count);
            }
        }

        return differentRows == 0 ? Describe(given, best) : null;
    }

    private static string Describe(ImportOptions given, ImportOptions found)
    {
        static string Names(IReadOnlyList<string> names) => $"'{string.Join(',', names)}'";

        string?[] flags =
        [
            found.CategoryColumns.SequenceEqual(given.CategoryColumns)
                ? null
                : $"{ImportFlag.CategoryColumns} {Names(found.CategoryColumns)}",
            found.Missing is { } marker && marker != given.Missing
                ? $"{ImportFlag.Missing} {CellText.Format(marker)}"
                : null,
            found.Integers.SequenceEqual(given.Integers) ? null : $"{ImportFlag.Integers} {Names(found.Integers)}",
            found.Floats.SequenceEqual(given.Floats) ? null : $"{ImportFlag.Floats} {Names(found.Floats)}",
        ];
        return string.Join(' ', flags.OfType<string>());
    }

    private IEnumerable<Func<ImportOptions, ImportOptions>> Changes(ImportedModel imported)
    {
        foreach (var columns in imported.OtherCategoryColumns)
        {
            yield return options => options with { CategoryColumns = columns };
        }

        var markers = imported.OpenFlags.Contains(ImportFlag.Missing)
            ? expected.CommonExtremes(imported.Model).Take(MostMarkers).Union([0])
            : [];
        foreach (var marker in markers)
        {
            yield return options => options with { Missing = marker };
        }

        var numbers = imported.Model.Schema.Fields.Where(field => field.Type == InputType.Number).ToList();
        foreach (var field in numbers.Where(_ => imported.OpenFlags.Contains(ImportFlag.Integers)))
        {
            yield return options => options with { Integers = [.. options.Integers, field.Name] };
        }

        if (imported.OpenFlags.Contains(ImportFlag.Floats))
        {
            yield return options => CountDifferentRows(options with { Floats = ["*"] }) == 0
                ? options with { Floats = ["*"] }
                : options;
            foreach (var field in numbers)
            {
                yield return options => options with { Floats = [.. options.Floats, field.Name] };
            }
        }
    }

    private int? CountDifferentRows(ImportOptions options)
    {
        imports++;
        try
        {
            return expected.CompareWith(import(options).Model).DifferentRows;
        }
        catch (Exception error) when (error is InvalidInputException or InvalidModelException)
        {
            return null;
        }
    }
}
