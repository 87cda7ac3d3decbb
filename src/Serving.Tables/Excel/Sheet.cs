using System.Globalization;
using System.IO.Compression;
using System.Xml;
using ClosedXML.Excel;
using Serving.Common;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Tables.Records;

namespace Serving.Tables.Excel;

/// <summary>The filled cells of one sheet of a workbook, by their row and column as Excel counts them.</summary>
internal sealed record Sheet(Dictionary<(int Row, int Column), Cell> Cells, string? Warning)
{
    /// <param name="mostRows">How many of the rows that have values to load.</param>
    public static Sheet Load(ZipArchive zip, TableOptions options, int mostRows)
    {
        try
        {
            var mostCharacters = Math.Min(options.MaxBytes, Limits.UnpackedBytes.Value);
            return Read(new Workbook(zip, mostCharacters), options.Sheet, mostRows);
        }
        catch (Exception error) when (error is XmlException or InvalidDataException or FormatException
            or OverflowException)
        {
            throw new InvalidInputException(
                "The file is damaged, or is not an xlsx workbook. Save it again as xlsx or CSV.", error);
        }
    }

    private static Sheet Read(Workbook workbook, string? name, int mostRows)
    {
        var sheets = workbook.Sheets is [_, ..] ? workbook.Sheets : throw new InvalidDataException("It has no sheet.");
        var choice = $"The workbook's sheets are {UserText.List(sheets.ConvertAll(sheet => sheet.Name))}; " +
            "--sheet chooses one.";
        var sheet = name is null
            ? sheets.Find(sheet => sheet.IsVisible) ?? sheets[0]
            : sheets.Find(sheet => CellText.Fold(sheet.Name) == CellText.Fold(name))
                ?? throw new InvalidInputException($"There is no sheet {UserText.Quote(name)}. {choice}")
                {
                    LacksData = true,
                };
        var cells = ReadCells(workbook, sheet.Part, mostRows);
        var subject = $"The sheet {UserText.Quote(sheet.Name)}";
        return cells.Count > 0
            ? new Sheet(cells, name is null && sheets.Count > 1 ? $"{subject} was read. {choice}" : null)
            : throw new InvalidInputException($"{subject} is empty. {choice}") { LacksData = true };
    }

    // A row or a cell that does not give its place follows the one before it.
    private static Dictionary<(int, int), Cell> ReadCells(Workbook workbook, string part, int mostRows)
    {
        var (cells, filledRows) = (new Dictionary<(int, int), Cell>(), new HashSet<int>());
        var (section, row, column) = ("", 0, 0);
        using var reader = new CellReader(workbook);
        foreach (var element in workbook.Elements(part).TakeWhile(_ => filledRows.Count <= mostRows))
        {
            section = element.Depth == 1 ? element.LocalName : section;
            if (section == "sheetData" && element.LocalName == "row")
            {
                (row, column) = (element["r"] is { } number ? ParseRow(number) : row + 1, 0);
            }
            else if (section == "sheetData" && element.LocalName == "c")
            {
                (row, column) = element["r"] is { } address ? ParseAddress(address) : (row, column + 1);
                if (reader.Read(element) is { Kind: not CellKind.Missing } cell)
                {
                    var fits = row is > 0 and <= XLHelper.MaxRowNumber && column <= XLHelper.MaxColumnNumber;
                    Damage.Unless(fits && cells.TryAdd((row, column), cell), "A cell is out of place.");
                    filledRows.Add(row);
                }
            }
        }

        return cells;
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
