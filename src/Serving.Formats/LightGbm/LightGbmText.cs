using System.Text;
using Serving.Common;

namespace Serving.Formats.LightGbm;

/// <summary>A LightGBM model file, split into its parts and checked for being whole.</summary>
internal sealed class LightGbmText
{
    private const string PandasKey = "pandas_categorical:";
    private const string CategoricalKey = "[categorical_feature: ";

    public LightGbmText(byte[] content)
    {
        using var reader = new StreamReader(new MemoryStream(content), Encoding.UTF8);
        var isWhole = ReadBlocks(reader);
        while (reader.ReadLine() is { } line)
        {
            isWhole = line == "end of parameters" || (isWhole && line != "parameters:");
            ReadTrailer(line);
        }

        Damage.Unless(isWhole, "It ends before its last tree or among its parameters.");
        Damage.Unless(
            !Header.ContainsKey("tree_sizes") || Header.Words("tree_sizes").Length == Trees.Count,
            "It has another number of trees than it says.");
    }

    public LightGbmBlock Header { get; } = [];

    public List<LightGbmBlock> Trees { get; } = [];

    /// <summary>The categories of each pandas column that had them, in column order.</summary>
    public string[][] PandasCategories { get; private set; } = [];

    /// <summary>The indices of the features that training was told are categorical, where the file has them.</summary>
    public string[] DeclaredCategorical { get; private set; } = [];

    public static bool Recognises(ReadOnlySpan<byte> content) =>
        content.TrimStart("\uFEFF\r\n"u8) is var text && (text.StartsWith("tree\n"u8) || text.StartsWith("tree\r"u8));

    /// <summary>Drops the trees of any later rounds.</summary>
    public LightGbmText FirstRounds(int? rounds)
    {
        var kept = Math.Min(Trees.Count, (long?)rounds * Header.Integer("num_tree_per_iteration") ?? Trees.Count);
        Trees.RemoveRange((int)kept, Trees.Count - (int)kept);
        return this;
    }

    // Files before 2.2 have no end mark, and go straight on to the importances.
    private bool ReadBlocks(StreamReader reader)
    {
        var block = Header;
        while (reader.ReadLine() is { } line)
        {
            if (line is "end of trees" or "feature importances:")
            {
                return Trees.Count == 0 || Trees[^1].ContainsKey("leaf_value");
            }

            var pair = line.Split('=', 2);
            if (pair[0] == "Tree")
            {
                Trees.Add(block = []);
            }

            block[pair[0]] = pair.Length == 2 ? pair[1] : "";
        }

        return false;
    }

    private void ReadTrailer(string line)
    {
        if (line.StartsWith(CategoricalKey, StringComparison.Ordinal))
        {
            DeclaredCategorical = line[CategoricalKey.Length..].TrimEnd(']').Split(',');
        }
        else if (line.StartsWith(PandasKey, StringComparison.Ordinal) && line[PandasKey.Length..].Trim() != "null")
        {
            var lists = PythonJson.Parse(Encoding.UTF8.GetBytes(line[PandasKey.Length..])).EnumerateArray();
            PandasCategories = [.. lists.Select(list => list.EnumerateArray().Select(PythonJson.ToText).ToArray())];
        }
    }
}
