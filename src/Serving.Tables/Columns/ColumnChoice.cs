using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Tables.Records;

namespace Serving.Tables.Columns;

/// <summary>Finds the columns that the options ask for, in the file's order.</summary>
internal static class ColumnChoice
{
    public static List<ColumnProfile> Choose(RecordReader file, TableOptions options)
    {
        var categorical = options.Categorical.SelectMany(file.Require).ToHashSet();
        var target = options.Target is null ? [] : file.Require(options.Target);
        var included = options.Include.Count == 0
            ? Enumerable.Range(0, file.Names.Length)
            : options.Include.SelectMany(name => Match(file, name, target)).Concat(target).Order();
        var profiles = included
            .Except(options.Exclude.SelectMany(name => Match(file, name, target)))
            .Select(column => new ColumnProfile(column, file.Names[column].Trim(), file.Unit)
            {
                IsCategorical = categorical.Contains(column),
                IsTarget = target.Contains(column),
            })
            .ToList();
        if (profiles.Count == 0)
        {
            throw new InvalidInputException(
                file.Names.Length == 0 ? "The file has no columns." : "Every column is excluded. Leave some in.");
        }

        var repeated = profiles.GroupBy(profile => profile.Name, profile => profile.Column + 1)
            .FirstOrDefault(columns => !RecordReader.IsUnnamed(columns.Key) && columns.Count() > 1);
        return repeated is null ? profiles : throw new InvalidInputException(
            $"Columns {repeated.First()} and {repeated.ElementAt(1)}{file.HeaderPlace} are both " +
            $"named {UserText.Quote(repeated.Key)}. Rename or remove one.");
    }

    /// <summary>The columns with a name, or those besides the target that fit a pattern.</summary>
    private static IEnumerable<int> Match(RecordReader file, string name, int[] target)
    {
        if (!NamePattern.IsPattern(name) || file.Find(name).Length > 0)
        {
            return file.Require(name);
        }

        var matches = Enumerable.Range(0, file.Names.Length)
            .Where(column => NamePattern.Matches(name, file.Names[column]));
        if (matches.Any())
        {
            return matches.Except(target);
        }

        var stem = CellText.Fold(name.Trim('*'));
        var patterns = file.Names.Where(column => column.Length >= stem.Length)
            .Select(column => name.StartsWith('*') ? $"*{column[^stem.Length..]}" : $"{column[..stem.Length]}*");
        throw new InvalidInputException(
            $"The {file.Subject} has no column that matches {UserText.Quote(name)}. " +
            file.Suggest(name, patterns.Concat(file.Names)));
    }
}
