using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Tables.Records;

/// <summary>One pass over a file's rows. Tables, batches and conversions are all made from this.</summary>
internal abstract class RecordReader : IDisposable
{
    public abstract string[] Names { get; }

    /// <summary>What was assumed so far. Reading rows may add more.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>Where the user finds the current row, counted from 1 in <see cref="Unit"/>s.</summary>
    public abstract int Line { get; }

    public virtual string Unit => "row";

    public string Place => $"{Unit} {Line}";

    /// <summary>Where the names are, such as " on line 2", if they are in one place.</summary>
    public virtual string HeaderPlace => "";

    /// <summary>What messages call the file.</summary>
    public virtual string Subject => "file";

    /// <summary>What stands between untyped cells.</summary>
    public virtual char? Separator => null;

    /// <summary>The first rows of untyped cells, which may show the decimal mark.</summary>
    public virtual IEnumerable<string[]> Sample => [];

    /// <summary>Whether every cell of the current row is blank.</summary>
    public virtual bool IsEmptyRow
    {
        get
        {
            var column = 0;
            while (column < Names.Length && CellAt(column).Kind != CellKind.Number && this[column].IsWhiteSpace())
            {
                column++;
            }

            return column == Names.Length;
        }
    }

    /// <summary>The text of a cell of the current row, valid until another is read.</summary>
    public virtual ReadOnlySpan<char> this[int column] => CellAt(column).Text;

    /// <summary>Blank, or a name that pandas gives to its own index.</summary>
    public static bool IsUnnamed(string name) => string.IsNullOrWhiteSpace(name)
        || name.StartsWith("Unnamed: ", StringComparison.Ordinal)
        || name.StartsWith("__index_level_", StringComparison.Ordinal);

    public abstract bool MoveNext();

    public abstract Cell CellAt(int column);

    /// <summary>As <see cref="CellAt"/>, for a cell that must be a value.</summary>
    public Cell ReadableCellAt(int column) => CellAt(column) is var cell && cell.Kind != CellKind.Unreadable
        ? cell
        : throw new InvalidInputException(
            $"Column {UserText.Quote(Names[column])} holds {cell.Text} on {Place}, which cannot be read as a value. " +
            "Turn it into numbers or text, or leave the column out.");

    /// <summary>Why the current row cannot be read, as a clause, or null when it can.</summary>
    public virtual string? Fault() => null;

    /// <summary>Makes the header the first row, in a format where a file may turn out to have none.</summary>
    public virtual void ReadHeaderAsRow()
    {
    }

    /// <summary>Moves to the next row, which must be readable.</summary>
    public bool MoveToSoundRow() => MoveNext()
        && (Fault() is { } reason ? throw new InvalidInputException($"In the {Subject}, {reason}.") : true);

    /// <summary>The columns with exactly this name or, failing that, with it in another case or padding.</summary>
    public int[] Find(string name)
    {
        var columns = Enumerable.Range(0, Names.Length);
        int[] exact = [.. columns.Where(column => Names[column] == name)];
        var folded = CellText.Fold(name);
        return exact.Length > 0 ? exact : [.. columns.Where(column => CellText.Fold(Names[column]) == folded)];
    }

    /// <summary>As <see cref="Find"/>, for a name that the user gave and that must be there.</summary>
    public int[] Require(string name) => Find(name) is [_, ..] found
        ? found
        : throw new InvalidInputException($"The {Subject} has no column {UserText.Quote(name)}. {Suggest(name)}");

    /// <summary>A sentence that helps with a name that no column has.</summary>
    public string Suggest(string name, IEnumerable<string>? candidates = null) =>
        UserText.Nearest(name, candidates ?? Names) is { } nearest
            ? $"Did you mean {UserText.Quote(nearest)}?"
            : $"Its columns are {UserText.List(Names)}.";

    public abstract void Dispose();

    /// <summary>For a format with a schema, in which a name stands for one column.</summary>
    protected static string[] RequireDistinct(string[] names) =>
        names.CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } repeated
            ? throw new InvalidInputException($"Two columns are named {UserText.Quote(repeated)}. Rename one.")
            : names;
}
