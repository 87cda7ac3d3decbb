using System.Globalization;
using Serving.Inference.Schema;
using Serving.Tables.Records;

namespace Serving.Tables.Batches;

/// <summary>Finds the column of a file that holds each of a schema's fields.</summary>
internal static class HeaderBinding
{
    // Gives loosely matching columns their fields' own names, and leaves the rest to the schema.
    public static int[] Bind(RecordReader file, InputSchema schema, IEnumerable<string> keep)
    {
        if (schema.IsPositional && LacksHeader(file, schema))
        {
            file.ReadHeaderAsRow();
            return schema.BindByPosition(file.Names.Length);
        }

        // Padding makes no new name, so "age, age" gives one column twice.
        string[] names = [.. file.Names.Select(name => schema.IndexOf(name) < 0 ? name.Trim() : name)];
        var absent = schema.Fields.Select(field => field.Name).Except(names).ToLookup(name => CellText.Fold(name));
        var spare = Enumerable.Range(0, names.Length).Where(column => schema.IndexOf(names[column]) < 0);
        foreach (var columns in spare.GroupBy(column => CellText.Fold(names[column])))
        {
            if (columns.Count() == 1 && absent[columns.Key].Count() == 1)
            {
                names[columns.First()] = absent[columns.Key].First();
            }
        }

        var named = Enumerable.Range(0, names.Length)
            .Where(column => schema.IndexOf(names[column]) >= 0 || !RecordReader.IsUnnamed(names[column]))
            .ToList();
        if (schema.IsPositional && named.Count > schema.Fields.Length)
        {
            // Columns that are only copied to the output take no input's place.
            var kept = keep.SelectMany(file.Find).Where(column => schema.IndexOf(names[column]) < 0).ToHashSet();
            named.RemoveAll(kept.Contains);
        }

        var given = named.ConvertAll(column => names[column]);
        var positions = schema.Bind(given);
        if (schema.BindingWarning(given) is { } warning)
        {
            file.Warnings.Add(warning);
        }

        return Array.ConvertAll(positions, position => named[position]);
    }

    // Numbers make a header only as pandas writes them for columns without names: 0, 1, 2 and so on.
    private static bool LacksHeader(RecordReader file, InputSchema schema)
    {
        var names = file.Names.Where(name => !RecordReader.IsUnnamed(name)).Select(name => name.Trim()).ToList();
        var counted = Enumerable.Range(0, names.Count).Select(number => number.ToString(CultureInfo.InvariantCulture));
        return names.Any(NumberText.IsNumber)
            && !names.SequenceEqual(counted)
            && !names.All(name => schema.IndexOf(name) >= 0);
    }
}
