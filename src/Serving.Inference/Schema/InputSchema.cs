using System.Collections.Immutable;
using System.Globalization;
using System.Text;

namespace Serving.Inference.Schema;

/// <summary>The columns that a model reads, and how a request's columns bind to them.</summary>
public sealed class InputSchema
{
    // Any two names shorter than this are within a slip or two of each other.
    private const int ShortestMisspeltName = 4;

    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> indices;

    // Callers repeat one name, and the search is slow beside scoring a row. Threads may race to set it.
    private string? lastDistantName;

    public InputSchema(IEnumerable<InputField> fields, bool isPositional = false)
    {
        Fields = [.. fields];
        IsPositional = isPositional;
        indices = new Dictionary<string, int>(StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();
        foreach (var (index, field) in Fields.Index())
        {
            Validate(field);
            if (!indices.Dictionary.TryAdd(field.Name, index))
            {
                throw new InvalidModelException($"The model has two inputs named {UserText.Quote(field.Name)}.");
            }
        }

        CategoryIndices =
        [
            .. Fields.Select(field =>
                field is { Type: InputType.Category, Hashes: null } ? new CategoryIndex(field) : null),
        ];
    }

    public ImmutableArray<InputField> Fields { get; }

    /// <summary>True when the model's source gave no names, so that the fields' names are made up.</summary>
    public bool IsPositional { get; }

    /// <summary>True when the model's source wrote underscores for the spaces, or the signs, in its names.</summary>
    public bool UnderscoresMatchSpaces { get; init; }

    internal ImmutableArray<CategoryIndex?> CategoryIndices { get; }

    /// <summary>The index of the field with this name, or -1.</summary>
    public int IndexOf(ReadOnlySpan<char> name)
    {
        if (indices.TryGetValue(name, out var index))
        {
            return index;
        }

        return UnderscoresMatchSpaces ? IndexOfRespelt(name.ToString()) : -1;
    }

    /// <summary>The input that a name is probably a slip for, or null. Made-up names are not considered.</summary>
    public string? NearestInput(string name)
    {
        if (IsPositional || name == lastDistantName)
        {
            return null;
        }

        var names = Fields.Select(field => field.Name);
        var nearest = name.Length < ShortestMisspeltName
            ? names.FirstOrDefault(other => other.Equals(name, StringComparison.OrdinalIgnoreCase))
            : UserText.Nearest(name, names);
        if (nearest is null && name.Length <= UserText.LongestQuote)
        {
            lastDistantName = name;
        }

        return nearest;
    }

    /// <summary>For each field, the position of its column among <paramref name="columns"/>.</summary>
    /// <remarks>Pass <see cref="BindingWarning"/> on to whoever named the columns.</remarks>
    /// <exception cref="InvalidInputException">A field has no column, or has two.</exception>
    public int[] Bind(IReadOnlyList<string> columns)
    {
        var positions = new int[Fields.Length];
        Array.Fill(positions, -1);
        for (var position = 0; position < columns.Count; position++)
        {
            var name = columns[position];
            var field = IndexOf(name);
            if (field < 0 || (name != Fields[field].Name && columns.Contains(Fields[field].Name)))
            {
                continue;
            }

            positions[field] = positions[field] < 0 ? position : throw GivenTwice(columns[positions[field]], name);
        }

        if (!positions.Contains(-1))
        {
            return positions;
        }

        // Some made-up names but not all is a mistake, not a request to bind by position.
        var byPosition = IsPositional && positions.All(position => position < 0);
        return byPosition ? BindByPosition(columns.Count) : throw AbsentColumns(columns, positions);
    }

    /// <summary>The warning for columns that <see cref="Bind"/> took in order despite their names, or null.</summary>
    public string? BindingWarning(IReadOnlyList<string> columns)
    {
        if (!IsPositional || Fields.IsEmpty)
        {
            return null;
        }

        var hasNames = false;
        for (var position = 0; position < columns.Count; position++)
        {
            if (IndexOf(columns[position]) >= 0)
            {
                return null;
            }

            hasNames |= !IsPosition(columns[position], position);
        }

        return hasNames
            ? $"The model's inputs have no names, so they were taken in order: {UserText.List(columns)}."
            : null;
    }

    /// <summary>The binding for columns without names: there must be exactly one for each field.</summary>
    public int[] BindByPosition(int columnCount)
    {
        if (columnCount != Fields.Length)
        {
            var names = UserText.List([.. Fields.Select(field => field.Name)]);
            throw new InvalidInputException(
                $"Columns bind by position here, so the model needs exactly {Fields.Length} of them ({names}), " +
                $"but the input has {columnCount}.");
        }

        return [.. Enumerable.Range(0, columnCount)];
    }

    // LightGBM replaces spaces. skl2onnx replaces all but letters, digits and plus signs, and starts with no digit.
    private int IndexOfRespelt(string name)
    {
        if (indices.TryGetValue(name.Replace(' ', '_'), out var index))
        {
            return index;
        }

        var plain = string.Concat(name.EnumerateRunes().Select(
            rune => Rune.IsLetter(rune) || Rune.IsNumber(rune) || rune.Value == '+' ? rune.ToString() : "_"));
        return indices.TryGetValue(plain is [>= '0' and <= '9', ..] ? "_" + plain : plain, out index) ? index : -1;
    }

    private InvalidInputException GivenTwice(string first, string second) => new(first == second
        ? $"The column {UserText.Quote(first)} is given twice. Remove or rename one."
        : $"The columns {UserText.Quote(first)} and {UserText.Quote(second)} both fit the input " +
            $"{UserText.Quote(Fields[IndexOf(first)].Name)}. Give the right one that name.");

    private InvalidInputException AbsentColumns(IReadOnlyList<string> columns, int[] positions)
    {
        const int mostShown = 20;
        var unused = columns.Where(column => IndexOf(column) < 0).ToList();
        var absent = Fields.Where((_, index) => positions[index] < 0).ToList();
        var described = absent.Take(mostShown).Select(field => UserText.Nearest(field.Name, unused) is { } nearest
            ? $"{UserText.Quote(field.Name)} (the nearest given is {UserText.Quote(nearest)})"
            : UserText.Quote(field.Name));
        var rest = absent.Count > mostShown ? $" and {absent.Count - mostShown} more" : "";
        return new InvalidInputException(
            $"The input lacks {UserText.Count(absent.Count, "column")} that the model needs: " +
            $"{string.Join(", ", described)}{rest}. " +
            "Give every column, with null or an empty cell for a missing value.")
        {
            LacksData = true,
        };
    }

    private static bool IsPosition(string name, int position) => name is ""
        || (int.TryParse(name, NumberStyles.None, CultureInfo.InvariantCulture, out var number) && number == position);

    private static void Validate(InputField field)
    {
        var known = Enum.IsDefined(field.Type) && Enum.IsDefined(field.UnseenCategories);
        var consistent = field switch
        {
            { Hashes: { } hashes } => field.Categories.IsEmpty
                && field with { Categories = [] } == InputField.Hashed(field.Name, hashes),
            { Type: InputType.Category } => field.Example >= 0 && field.Example < Math.Max(1, field.Categories.Length),
            _ => field.Categories.IsEmpty && double.IsFinite(field.Example),
        };
        if (!known || !consistent)
        {
            throw new InvalidModelException(
                $"The input {UserText.Quote(field.Name)} has a type, categories or example that do not fit together.");
        }
    }
}
