using Serving.Inference.Schema;

namespace Serving.Tables;

/// <summary>Chooses what to read from a file, and settles what it leaves ambiguous. Null means detect it.</summary>
public sealed record TableOptions
{
    public char? Separator { get; init; }

    /// <summary>A point or a comma. The other one then separates thousands.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>A name such as <c>windows-1250</c>. A byte-order mark in the file overrides it.</summary>
    public string? Encoding { get; init; }

    /// <summary>Whether scoring leaves out rows such as <c>,,,</c>, as training always does.</summary>
    public bool SkipsEmptyRows { get; init; }

    /// <summary>Whether messages name the options as a request's query has them, rather than as flags.</summary>
    public bool ComeFromQuery { get; init; }

    /// <summary>The most bytes to read, counted after unpacking.</summary>
    public long MaxBytes { get; init; } = long.MaxValue;

    /// <summary>The sheet of a workbook. By default, the first or else the one that has the needed columns.</summary>
    public string? Sheet { get; init; }

    /// <summary>
    /// The column to predict. If it could hold class labels, it comes as categories spelt as in the file
    /// (<c>1.0</c>, <c>True</c>). Otherwise it is read like any other, decimal commas included.
    /// </summary>
    public string? Target { get; init; }

    /// <summary>Columns that keep their text, whatever it looks like.</summary>
    public IReadOnlyList<string> Categorical { get; init; } = [];

    /// <summary>If any, the only columns that are read besides the target: names, <c>pre*</c> or <c>*fix</c>.</summary>
    public IReadOnlyList<string> Include { get; init; } = [];

    /// <summary>Columns that are not read, named as in <see cref="Include"/>.</summary>
    public IReadOnlyList<string> Exclude { get; init; } = [];

    /// <summary>The condition that a row must meet to be read, such as <c>sex == "m" and age >= 18</c>.</summary>
    public string? Filter { get; init; }

    /// <summary>The model's inputs, by which a header can be told from any title, and a sheet from a cover.</summary>
    internal InputSchema? Schema { get; private init; }

    /// <summary>Whether the rows will all be held in memory.</summary>
    internal bool IsForTraining { get; init; }

    /// <summary>Reads a separator or a decimal mark as a user types it. Null if the text is not one.</summary>
    public static char? CharacterOf(string text) => text switch
    {
        [var character] => character,
        "tab" or @"\t" => '\t',
        _ => null,
    };

    internal TableOptions For(InputSchema schema) => this with { Schema = schema };

    /// <summary>An option as this user would give it, such as <c>--decimal ,</c> or <c>?decimal=,</c>.</summary>
    internal string Spell(string flag, string value = "") =>
        ComeFromQuery ? $"?{flag.Replace('-', '_')}={value}" : $"--{flag} {value}".TrimEnd();
}
