using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Tables.Columns;
using Serving.Tables.Records;

namespace Serving.Tables;

/// <summary>
/// Reads training data in any format, in two passes: one finds each column's type, and one fills it. What cannot be
/// read, or not with certainty, throws <see cref="InvalidInputException"/>.
/// </summary>
public static class TableFile
{
    public static Table Read(byte[] content, TableOptions options) =>
        Read(new MemoryStream(content, writable: false), options);

    /// <summary>Reads from the stream's position, and leaves it open.</summary>
    public static Table Read(Stream stream, TableOptions? options = null)
    {
        using var source = DataSource.Of(stream, ForTraining(options));
        return Read(source);
    }

    public static Table Read(string path, TableOptions? options = null)
    {
        using var source = DataSource.Of(path, ForTraining(options), rereads: true);
        return Read(source);
    }

    private static TableOptions ForTraining(TableOptions? options) => (options ?? new()) with { IsForTraining = true };

    private static Table Read(DataSource source)
    {
        var survey = new Survey(source, skipsEmptyRows: true);
        using var file = source.Open();
        if (survey.RowCount == 0)
        {
            throw new InvalidInputException($"The {file.Subject} has a header but no rows. Add the rows below it.");
        }

        var profiles = DropUnnamed(file, survey.Profiles);
        var numbers = new NumberReader(file, source.Options);
        profiles.ForEach(profile => profile.ShowNumbers(numbers));
        ColumnBuilder Start(ColumnProfile profile, InputType type) => new(profile, type, survey.RowCount);
        var builders = profiles.ConvertAll(profile => Start(profile, profile.ChooseType(numbers.Mark, file.Warnings)));
        foreach (var row in survey.Revisit(file))
        {
            foreach (var builder in builders)
            {
                builder.Read(row, file, numbers);
            }
        }

        var columns = builders.ConvertAll(builder => builder.Build(file.Warnings));
        file.Warnings.AddRange(columns.SelectMany(SuspectValues.Warnings));
        file.Warnings.AddRange(TotalRow.Warnings(columns, survey.RowCount));
        return new Table([.. columns], survey.RowCount) { Warnings = [.. file.Warnings.Distinct()] };
    }

    private static List<ColumnProfile> DropUnnamed(RecordReader file, List<ColumnProfile> profiles)
    {
        var unnamed = profiles.ToLookup(profile => RecordReader.IsUnnamed(profile.Name));
        foreach (var profile in unnamed[true].Where(profile => profile.HasValues))
        {
            file.Warnings.Add($"Column {profile.Column + 1} has no name, so it was left out.");
        }

        return [.. unnamed[false]];
    }
}
