using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Tables.Filters;
using Serving.Tables.Records;

namespace Serving.Tables.Columns;

/// <summary>A first pass over the chosen columns, in the rows that pass the filter.</summary>
internal sealed class Survey
{
    private readonly RowFilter? filter;
    private readonly bool skipsEmptyRows;

    public Survey(DataSource source, bool skipsEmptyRows)
    {
        this.skipsEmptyRows = skipsEmptyRows;
        filter = string.IsNullOrWhiteSpace(source.Options.Filter) ? null : new RowFilter(source.Options.Filter, source);
        using var file = source.Open();
        Profiles = ColumnChoice.Choose(file, source.Options);
        foreach (var _ in Visit(file))
        {
            RowCount = RowCount < Array.MaxLength
                ? RowCount + 1
                : throw new InvalidInputException($"The {file.Subject} has over 2 billion rows. Use fewer.");
            if (source.Options.IsForTraining)
            {
                DataBytes.RequireRoom((long)RowCount * Profiles.Count * sizeof(double), "The table in memory");
            }

            foreach (var profile in Profiles)
            {
                profile.Add(file);
            }
        }

        if (RowCount == 0 && filter is not null)
        {
            throw new InvalidInputException(
                $"The filter {UserText.Quote(source.Options.Filter)} leaves no row. Check the values in it.");
        }
    }

    public List<ColumnProfile> Profiles { get; }

    public int RowCount { get; }

    /// <summary>Moves a new pass through the same rows, and counts them from 0.</summary>
    public IEnumerable<int> Revisit(RecordReader file)
    {
        var count = 0;
        foreach (var row in Visit(file))
        {
            yield return count++ < RowCount ? row : throw ColumnBuilder.FileChanged();
        }

        if (count < RowCount)
        {
            throw ColumnBuilder.FileChanged();
        }
    }

    private IEnumerable<int> Visit(RecordReader file)
    {
        var passes = filter?.Bind(file);
        for (var row = 0; file.MoveToSoundRow();)
        {
            if (!(skipsEmptyRows && file.IsEmptyRow) && passes?.Invoke() != false)
            {
                yield return row++;
            }
        }
    }
}
