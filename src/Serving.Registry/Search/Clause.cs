using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database;

namespace Serving.Registry.Search;

internal enum KeyKind
{
    Attribute,
    Metric,
    Parameter,
    Tag,
    Dataset,
}

internal sealed record SearchKey(KeyKind Kind, string Name, DatasetKey? Dataset = null);

/// <summary>One comparison of a filter, as a test for the database. What is absent passes only IS NULL.</summary>
/// <param name="Operator">In upper case.</param>
/// <param name="Value">A string, a double or an array of strings. Null for the two tests of absence.</param>
/// <param name="Source">The clause as it was written.</param>
internal sealed record Clause(SearchKey Key, string Operator, object? Value, string Source)
{
    public const string IsNull = "IS NULL";
    public const string IsNotNull = "IS NOT NULL";

    private const int LongestPattern = 10_000;

    public Expression<Func<string?, bool>> TextTest() => (Operator, Value) switch
    {
        (IsNull or IsNotNull, _) when Key.Kind is not (KeyKind.Tag or KeyKind.Parameter) => throw NotOptional(),
        (IsNull, _) => text => text == null,
        (IsNotNull, _) => text => text != null,
        ("=", string value) => text => text == value,
        ("!=", string value) => text => text != null && text != value,
        ("LIKE" or "ILIKE", string { Length: > LongestPattern }) =>
            throw Refuse($"takes a pattern of at most {LongestPattern} characters"),
        ("LIKE", string pattern) => text => EF.Functions.Like(text, pattern),
        ("ILIKE", string pattern) =>
            text => EF.Functions.Like(RegistryContext.Lower(text), RegistryContext.Lower(pattern)),
        ("IN", string[] values) => text => Enumerable.Contains(values, text),
        ("NOT IN", string[] values) => text => text != null && !Enumerable.Contains(values, text),
        _ => throw Refuse("is text: compare it with a quoted string by =, !=, LIKE or ILIKE, or with a list by IN"),
    };

    public Expression<Func<double?, bool>> NumberTest() => Compare<double>(Number);

    /// <summary>The number is milliseconds since 1970.</summary>
    public Expression<Func<DateTimeOffset?, bool>> TimeTest()
    {
        var first = DateTimeOffset.MinValue.ToUnixTimeMilliseconds();
        var last = DateTimeOffset.MaxValue.ToUnixTimeMilliseconds();
        return Compare(DateTimeOffset.FromUnixTimeMilliseconds((long)Math.Clamp(Number, first, last)));
    }

    public RegistryException Refuse(string reason) =>
        RegistryException.Invalid($"In the filter's clause {Wording.Quote(Source)}, the key {reason}.");

    private double Number => Value as double? ?? throw (Value is null ? NotOptional() : NotNumeric());

    private Expression<Func<T?, bool>> Compare<T>(T value)
        where T : struct
    {
        // Read from a closure, the value becomes a parameter, and the query is compiled once for all values.
        Expression<Func<T?>> bound = () => value;
        var actual = Expression.Parameter(typeof(T?));
        var comparison = Operator switch
        {
            "=" => Expression.Equal(actual, bound.Body),
            "!=" => Expression.AndAlso(
                Expression.NotEqual(actual, Expression.Constant(null, typeof(T?))),
                Expression.NotEqual(actual, bound.Body)),
            "<" => Expression.LessThan(actual, bound.Body),
            "<=" => Expression.LessThanOrEqual(actual, bound.Body),
            ">" => Expression.GreaterThan(actual, bound.Body),
            ">=" => Expression.GreaterThanOrEqual(actual, bound.Body),
            _ => throw NotNumeric(),
        };
        return Expression.Lambda<Func<T?, bool>>(comparison, actual);
    }

    private RegistryException NotOptional() => Refuse("is neither a tag nor a parameter, which alone may be NULL");

    private RegistryException NotNumeric() =>
        Refuse("is a number: compare it with one that has no quotes, by =, !=, <, <=, > or >=");
}
