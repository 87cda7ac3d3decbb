using System.IO.Enumeration;
using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Query;

namespace Serving.Registry.Search;

/// <summary>What a search key means for one kind of row: how to filter by it and how to sort by it.</summary>
internal sealed record Field<TRow>(
    Func<IQueryable<TRow>, Clause, IQueryable<TRow>> Filter,
    Func<IOrderedQueryable<TRow>, bool, IOrderedQueryable<TRow>>? Sort = null);

/// <summary>Fields whose value may be absent, which sorts last in both directions.</summary>
internal static class Field
{
    public static Field<TRow> Text<TRow>(Expression<Func<TRow, string?>> value) =>
        Of(value, clause => clause.TextTest());

    /// <summary>Text that is compared as the fallback where it is absent. IS NULL still finds it absent.</summary>
    public static Field<TRow> TextOr<TRow>(Expression<Func<TRow, string?>> value, string fallback)
    {
        var filled = Text(Expression.Lambda<Func<TRow, string?>>(
            Expression.Coalesce(value.Body, Expression.Constant(fallback)), value.Parameters));
        return filled with
        {
            Filter = (rows, clause) => (clause.Value is null ? Text(value) : filled).Filter(rows, clause),
        };
    }

    public static Field<TRow> Number<TRow>(Expression<Func<TRow, double?>> value) =>
        Of(value, clause => clause.NumberTest());

    public static Field<TRow> Time<TRow>(Expression<Func<TRow, DateTimeOffset?>> value) =>
        Of(value, clause => clause.TimeTest());

    /// <summary>An enumeration, whose members a filter names in upper case, perhaps after a prefix.</summary>
    public static Field<TRow> Choice<TRow, TEnum>(Expression<Func<TRow, TEnum>> value, Func<TEnum, string> nameOf)
        where TEnum : struct, Enum => new(
        (rows, clause) =>
        {
            var chosen = Enum.GetValues<TEnum>().Where(member => Chooses(clause, nameOf(member))).ToList();
            return rows.Where(Then(value, member => chosen.Contains(member)));
        },
        (rows, descending) => descending ? rows.ThenByDescending(value) : rows.ThenBy(value));

    /// <summary>A metric. NaN, which is stored as null, sorts after the numbers and before what is absent.</summary>
    public static Field<TRow> Metric<TRow>(Expression<Func<TRow, double?>> value, Expression<Func<TRow, bool>> exists)
    {
        var number = Number(value);
        return number with { Sort = (rows, descending) => number.Sort!(rows.ThenByDescending(exists), descending) };
    }

    private static Field<TRow> Of<TRow, TValue>(
        Expression<Func<TRow, TValue>> value, Func<Clause, Expression<Func<TValue, bool>>> testOf) => new(
        (rows, clause) => rows.Where(Then(value, testOf(clause))),
        (rows, descending) =>
        {
            var presentFirst = rows.ThenBy(Then(value, actual => actual == null));
            return descending ? presentFirst.ThenByDescending(value) : presentFirst.ThenBy(value);
        });

    private static bool Chooses(Clause clause, string name) => (clause.Operator, clause.Value) switch
    {
        ("=", string value) => name == value,
        ("!=", string value) => name != value,
        ("IN", string[] values) => values.Contains(name),
        ("NOT IN", string[] values) => !values.Contains(name),
        ("LIKE" or "ILIKE", string pattern) => FileSystemName.MatchesSimpleExpression(
            pattern.Replace('*', '#').Replace('?', '#').Replace('%', '*').Replace('_', '?'),
            name,
            ignoreCase: clause.Operator == "ILIKE"),
        _ => throw clause.Refuse("takes =, !=, LIKE or IN, with quoted names"),
    };

    private static Expression<Func<TRow, bool>> Then<TRow, TValue>(
        Expression<Func<TRow, TValue>> value, Expression<Func<TValue, bool>> test) =>
        Expression.Lambda<Func<TRow, bool>>(
            ReplacingExpressionVisitor.Replace(test.Parameters[0], value.Body, test.Body), value.Parameters);
}
