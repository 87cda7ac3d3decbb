using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml;
using Serving.Common;
using Serving.Tables.Records;

namespace Serving.Tables.Excel;

/// <summary>Reads the value of a cell's element. A formula is never run: it has the result saved with it.</summary>
internal sealed partial class CellReader(Workbook workbook) : IDisposable
{
    private readonly CellFormats formats = new(workbook);
    private readonly StringBuilder content = new();

    // Read only as far as the cells need them.
    private readonly List<string> sharedTexts = [];
    private readonly IEnumerator<XmlReader> unreadTexts =
        workbook.ElementsOfType("sharedStrings").Where(element => element.LocalName == "si").GetEnumerator();

    /// <summary>Leaves the reader at the element's end. Null for a formula that was saved with no result.</summary>
    public Cell? Read(XmlReader element, out FormulaKind formula)
    {
        var (type, style) = (element["t"], element["s"]);
        var text = ReadContent(element, type == "inlineStr" ? "t" : "v", out formula);
        return type switch
        {
            "str" or "inlineStr" when text is not null => Cell.Of(Unescape(text)),
            _ when string.IsNullOrEmpty(text) => formula == FormulaKind.None ? default(Cell) : null,
            null or "n" => formats.Read(
                double.Parse(text, NumberStyles.Float, CultureInfo.InvariantCulture), ParseIndex(style ?? "0")),
            "s" => Cell.Of(SharedText(ParseIndex(text))),
            "b" => Cell.Of(XmlConvert.ToBoolean(text.ToLowerInvariant())),
            "e" => text == "#N/A" ? default(Cell) : Cell.Unreadable($"the error {text[..Math.Min(text.Length, 20)]}"),
            "d" => ReadIsoDate(text),
            _ => throw new InvalidDataException("A cell has an unknown type."),
        };
    }

    public void Dispose() => unreadTexts.Dispose();

    private static int ParseIndex(string text) => checked((int)uint.Parse(text, CultureInfo.InvariantCulture));

    private static Cell ReadIsoDate(string text) => text is [_, _, ':', ..]
        ? Cell.Of(TimeSpan.Parse(text, CultureInfo.InvariantCulture))
        : Cell.Of(DateTime.Parse(text, CultureInfo.InvariantCulture, DateTimeStyles.AdjustToUniversal));

    private static string Unescape(string text) => Escape().Replace(
        text, escape => $"{(char)Convert.ToInt32(escape.Value[2..^1], fromBase: 16)}");

    private string SharedText(int index)
    {
        while (index >= sharedTexts.Count)
        {
            Damage.Unless(unreadTexts.MoveNext(), "A cell's text is absent.");
            sharedTexts.Add(Unescape(ReadContent(unreadTexts.Current, "t", out _) ?? ""));
        }

        return sharedTexts[index];
    }

    // The text of the inner elements with that name, or null if there is none. An rPh only says how to pronounce it.
    private string? ReadContent(XmlReader element, string name, out FormulaKind formula)
    {
        formula = FormulaKind.None;
        var (depth, isInside, isPhonetic, isFound) = (element.Depth, false, false, false);
        content.Clear();
        for (var isOpen = !element.IsEmptyElement; isOpen && element.Read(); isOpen = element.Depth > depth)
        {
            if (element.NodeType is XmlNodeType.Element or XmlNodeType.EndElement)
            {
                var opens = element.NodeType == XmlNodeType.Element && !element.IsEmptyElement;
                isPhonetic = element.LocalName == "rPh" ? opens : isPhonetic;
                isInside = opens && element.LocalName == name && !isPhonetic;
                isFound |= element.LocalName == name;
                formula = element is { LocalName: "f", NodeType: XmlNodeType.Element }
                    ? Formulas.KindOf(element)
                    : formula;
            }
            else if (isInside && element.NodeType is not (XmlNodeType.Comment or XmlNodeType.ProcessingInstruction))
            {
                content.Append(element.Value);
            }
        }

        return isFound ? content.ToString() : null;
    }

    [GeneratedRegex("_x[0-9A-Fa-f]{4}_")]
    private static partial Regex Escape();
}
