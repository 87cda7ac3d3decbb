using System.Globalization;
using System.Xml;
using ClosedXML.Excel;
using Serving.Common;
using Serving.Tables.Records;

namespace Serving.Tables.Excel;

/// <summary>The cells of one sheet of a workbook, by their row and column as Excel counts them.</summary>
internal sealed class Sheet
{
    private readonly Dictionary<(int Row, int Column), Cell> cells = [];
    private readonly List<((int Row, int Column) Place, FormulaKind Kind, bool HasResult)> formulas = [];
    private bool hasOutOfDateResults;

    // A row or a cell that does not give its place follows the one before it.
    private (int Row, int Column) place;

    /// <param name="mostRows">How many of the rows that have values to load.</param>
    public Sheet(Workbook workbook, CellReader reader, string part, int mostRows)
    {
        hasOutOfDateResults = workbook.HasOutOfDateResults;
        var section = "";
        foreach (var element in workbook.Elements(part).TakeWhile(_ => FilledRows.Count <= mostRows))
        {
            section = element.Depth == 1 ? element.LocalName : section;
            Read(section, element, reader);
        }

        foreach (var (uncalculated, _) in UncalculatedFormulas)
        {
            cells[uncalculated] = Formulas.Uncalculated(uncalculated);
        }
    }

    /// <summary>The rows that show something.</summary>
    public HashSet<int> FilledRows { get; } = [];

    public HashSet<int> FilledColumns { get; } = [];

    public bool IsEmpty => FilledRows.Count == 0;

    public IEnumerable<((int Row, int Column) Place, FormulaKind Kind)> UncalculatedFormulas => formulas
        .Where(formula => hasOutOfDateResults || !formula.HasResult)
        .Select(formula => (formula.Place, formula.Kind));

    /// <summary>Of the merged ranges that have a value, the one that starts lowest.</summary>
    public (int Row, string Range) LastMerged { get; private set; } = (0, "");

    public Cell this[int row, int column] => cells.GetValueOrDefault((row, column));

    private void Read(string section, XmlReader element, CellReader reader)
    {
        switch (section, element.LocalName)
        {
            case ("sheetData", "row"):
                place = (element["r"] is { } number ? ParseRow(number) : place.Row + 1, 0);
                break;
            case ("sheetData", "c"):
                place = element["r"] is { } address ? ParseAddress(address) : (place.Row, place.Column + 1);
                Add(reader.Read(element, out var formula), formula);
                break;
            case ("sheetCalcPr", _):
                hasOutOfDateResults |= Formulas.AreOutOfDate(element);
                break;
            case ("mergeCells", "mergeCell") when element["ref"] is { } range && range.Contains(':'):
                var first = ParseAddress(range[..range.IndexOf(':')]);
                LastMerged = first.Row > LastMerged.Row && cells.ContainsKey(first) ? (first.Row, range) : LastMerged;
                break;
        }
    }

    private void Add(Cell? cell, FormulaKind formula)
    {
        if (cell?.Kind == CellKind.Missing && formula == FormulaKind.None)
        {
            return;
        }

        var fits = place is { Row: > 0 and <= XLHelper.MaxRowNumber, Column: <= XLHelper.MaxColumnNumber };
        Damage.Unless(fits && cells.TryAdd(place, cell ?? default), "A cell is out of place.");
        if (formula != FormulaKind.None)
        {
            formulas.Add((place, formula, cell is not null));
        }

        var isBlank = cell is { Kind: CellKind.Missing } or { Kind: CellKind.Text, Text: "" };
        if (!isBlank || (formula != FormulaKind.None && hasOutOfDateResults))
        {
            FilledRows.Add(place.Row);
            FilledColumns.Add(place.Column);
        }
    }

    private static int ParseRow(ReadOnlySpan<char> number) =>
        int.Parse(number, NumberStyles.None, CultureInfo.InvariantCulture);

    private static (int Row, int Column) ParseAddress(string address)
    {
        var letters = address.AsSpan().IndexOfAnyExceptInRange('A', 'Z');
        Damage.Unless(letters is >= 1 and <= 3, "A cell has no address.");
        var column = 0;
        foreach (var letter in address.AsSpan(0, letters))
        {
            column = (column * 26) + (letter - 'A') + 1;
        }

        return (ParseRow(address.AsSpan(letters)), column);
    }
}
