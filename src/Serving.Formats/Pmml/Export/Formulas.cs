using System.Xml.Linq;
using Serving.Inference.Steps;
using static Serving.Formats.Pmml.Export.Markup;

namespace Serving.Formats.Pmml.Export;

/// <summary>
/// Our steps as PMML expressions. Consumers differ on what most functions do with a missing argument, so none of
/// those is given one.
/// </summary>
internal static class Formulas
{
    /// <summary>The expression of an operation, or null where PMML has none.</summary>
    public static XElement? Of(Operation operation, XElement[] operands)
    {
        XElement IfKnown(double truth) => WherePresent(operands, Constant(truth));

        var (x, y) = (operands[0], operands[operands.Length / 2]);
        return operation switch
        {
            Operation.IsMissing => Truth(Apply("isMissing", x)),
            Operation.Coalesce => Apply("if", Apply("isMissing", x), y, x),
            Operation.If => WherePresent([x], Apply("if", IsZero(x), operands[2], y)),
            Operation.And => Apply("if", Apply("or", IsZero(Or(x, 1)), IsZero(Or(y, 1))), Constant(0), IfKnown(1)),
            Operation.Or => Apply("if", Apply("and", IsZero(Or(x, 0)), IsZero(Or(y, 0))), IfKnown(0), Constant(1)),
            _ => OfPresent(operation, operands) is { } formula ? WherePresent(operands, formula) : null,
        };
    }

    public static XElement Logistic(XElement x) => WherePresent(
        [x], Apply("/", Constant(1), Apply("+", Constant(1), Apply("exp", Apply("*", Constant(-1), x)))));

    /// <summary>The formula, or a missing value if any of the operands is missing.</summary>
    public static XElement WherePresent(XElement[] operands, XElement formula) => Apply(
        "if", All([.. operands.Select(operand => Apply("isNotMissing", operand))]), formula);

    public static XElement All(XElement[] conditions) => conditions is [var only] ? only : Apply("and", conditions);

    public static XElement IsZero(XElement x) => Apply("equal", x, Constant(0));

    /// <summary>The operand, or a constant where it is missing.</summary>
    public static XElement Or(XElement x, double replacement) =>
        Apply("if", Apply("isMissing", x), Constant(replacement), x);

    /// <summary>A table from a field's values to numbers. NaN is a missing result.</summary>
    public static XElement Table(string field, (string Key, double Value)[] rows, double otherwise, double whenMissing)
    {
        // A table may not be empty.
        var cells = Array.FindAll(rows, row => !double.IsNaN(row.Value));
        var table = cells.Length == 0 ? Constantly(field, otherwise, whenMissing) : Tag(
            "MapValues",
            ("outputColumn", "to"),
            ("dataType", "double"),
            ("defaultValue", otherwise),
            ("mapMissingTo", whenMissing),
            Tag("FieldColumnPair", ("field", field), ("column", "from")),
            Tag("InlineTable", cells.Select(row => Tag("row", Tag("from", row.Key), Tag("to", Format(row.Value))))));
        if (double.IsNaN(otherwise) || cells.Length == rows.Length)
        {
            return table;
        }

        // A cell cannot be missing, so a second table marks the keys that have no result.
        var hasNone = Table(field, [.. rows.Where(row => double.IsNaN(row.Value)).Select(row => (row.Key, 1.0))], 0, 0);
        return Apply("if", IsZero(hasNone), table);
    }

    private static XElement? OfPresent(Operation operation, XElement[] operands)
    {
        // For us, the root of -1 is a missing value rather than an error.
        XElement Call(string function) =>
            Tag("Apply", ("function", function), ("invalidValueTreatment", "asMissing"), operands);

        var x = operands[0];
        return operation switch
        {
            Operation.Negate => Apply("*", Constant(-1), x),
            Operation.Abs => Call("abs"),
            Operation.Sqrt => Call("sqrt"),
            Operation.Exp => Call("exp"),
            Operation.Log => Call("ln"),
            Operation.Log10 => Call("log10"),
            Operation.Floor => Call("floor"),
            Operation.Ceiling => Call("ceil"),
            Operation.Truncate => Apply("if", Apply("lessThan", x, Constant(0)), Call("ceil"), Call("floor")),
            Operation.RoundHalfToEven => Call("rint"),
            Operation.Tanh => Call("tanh"),
            Operation.Not => Truth(IsZero(x)),
            Operation.NormalCdf => Call("stdNormalCDF"),
            Operation.NormalQuantile => Call("stdNormalIDF"),
            Operation.Sin => Call("sin"),
            Operation.Cos => Call("cos"),
            Operation.Atan => Call("atan"),
            Operation.Add => Call("+"),
            Operation.Subtract => Call("-"),
            Operation.Multiply => Call("*"),
            Operation.Divide => Call("/"),
            Operation.Power => Call("pow"),
            Operation.Min => Call("min"),
            Operation.Max => Call("max"),
            Operation.Equal => Truth(Apply("equal", operands)),
            Operation.Less => Truth(Apply("lessThan", operands)),
            Operation.LessOrEqual => Truth(Apply("lessOrEqual", operands)),
            _ => null,
        };
    }

    private static XElement Constantly(string field, double value, double whenMissing) =>
        Apply("if", Apply("isMissing", Reference(field)), Constant(whenMissing), Constant(value));

    private static XElement Truth(XElement condition) => Apply("if", condition, Constant(1), Constant(0));
}
