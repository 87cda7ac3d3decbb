using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats;

/// <summary>The type that a column had in training, which the files of some libraries do not say.</summary>
internal enum ColumnType
{
    Other,
    Float,
    Integer,
    Text,
}

/// <summary>What is known of a model besides its file: from the user's options, and from an MLflow signature.</summary>
internal sealed class ImportContext(ImportOptions options)
{
    public const string EveryColumn = "";

    private readonly HashSet<string> heeded = [];

    public ImportOptions Options => options;

    /// <summary>The types that a signature declares, by column. Null without a signature.</summary>
    public IReadOnlyDictionary<string, ColumnType>? DeclaredTypes { get; set; }

    /// <summary>Null where nothing says.</summary>
    public ColumnType? TypeOf(string column, IEqualityComparer<string> names) =>
        options.Floats.Any(pattern => NamePattern.Matches(pattern, column)) ? ColumnType.Float
        : options.Integers.Any(pattern => NamePattern.Matches(pattern, column)) ? ColumnType.Integer
        : DeclaredTypes?.Where(declared => declared.Key == EveryColumn || names.Equals(declared.Key, column))
            .Select(declared => (ColumnType?)declared.Value).FirstOrDefault();

    /// <summary>An importer calls this for each flag that only its format takes.</summary>
    public void Heed(string flag) => heeded.Add(flag);

    /// <summary>A flag that had no effect would leave its user believing that it had.</summary>
    public void RequireAllHeeded(string format)
    {
        (string Flag, bool IsGiven, string Purpose)[] flags =
        [
            (ImportFlag.CategoryColumns, options.CategoryColumns.Count > 0, "LightGBM's files"),
            (ImportFlag.Missing, options.Missing is not null, "XGBoost's files"),
            (ImportFlag.Integers, options.Integers.Count > 0, "Spark's models"),
        ];
        foreach (var (flag, _, purpose) in flags.Where(each => each.IsGiven && !heeded.Contains(each.Flag)))
        {
            throw new InvalidInputException($"{flag} is only for {purpose}, and this model is {format}. Leave it out.");
        }
    }
}
