using System.Xml;
using ClosedXML.Excel;
using Serving.Tables.Records;

namespace Serving.Tables.Excel;

/// <summary>What a cell's formula fills. The other cells of a range look like plain values.</summary>
internal enum FormulaKind
{
    None,
    Single,
    Range,
}

/// <summary>
/// A formula is never run here, so it must have been saved with its result. Libraries that write workbooks cannot
/// calculate: they save no result, or 0, or the one from before their change, and ask for a calculation on loading.
/// </summary>
internal static class Formulas
{
    public const string Remedy = "recalculate and save the workbook in a spreadsheet program";

    /// <summary>Whether a workbook's <c>calcPr</c> or a sheet's <c>sheetCalcPr</c> disowns the saved results.</summary>
    public static bool AreOutOfDate(XmlReader properties) =>
        properties["fullCalcOnLoad"] is "1" or "true"
        || properties["calcCompleted"] is "0" or "false"
        || (properties["calcMode"] == "manual" && properties["calcOnSave"] is "0" or "false");

    public static FormulaKind KindOf(XmlReader formula) =>
        formula["t"] is "array" or "dataTable" ? FormulaKind.Range : FormulaKind.Single;

    public static string AddressOf((int Row, int Column) place) =>
        $"{XLHelper.GetColumnLetterFromNumber(place.Column)}{place.Row}";

    public static Cell Uncalculated((int Row, int Column) place) =>
        Cell.Unreadable($"an uncalculated formula (cell {AddressOf(place)}: {Remedy})");
}
