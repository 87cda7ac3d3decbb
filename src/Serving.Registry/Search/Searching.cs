using Microsoft.EntityFrameworkCore;

namespace Serving.Registry.Search;

internal static class Searching
{
    private const int MostOrderKeys = 20;

    /// <summary>Filters and sorts in the database. The caller adds the order that settles ties.</summary>
    /// <param name="fieldOf">What each key means. It throws <see cref="UnknownKey"/> for any other.</param>
    public static IOrderedQueryable<TRow> Search<TRow>(
        this IQueryable<TRow> rows, SearchRequest request, Func<SearchKey, Field<TRow>> fieldOf)
    {
        if (request.OrderBy.Count > MostOrderKeys)
        {
            throw RegistryException.Invalid($"A search can be ordered by at most {MostOrderKeys} keys.");
        }

        foreach (var clause in FilterParser.ParseFilter(request.Filter))
        {
            rows = fieldOf(clause.Key).Filter(rows, clause);
        }

        var ordered = rows.OrderBy(_ => 0);
        foreach (var (key, descending) in request.OrderBy.Select(FilterParser.ParseOrderKey))
        {
            var sort = fieldOf(key).Sort
                ?? throw RegistryException.Invalid($"A search cannot be ordered by {Wording.Quote(key.Name)}.");
            ordered = sort(ordered, descending);
        }

        return ordered;
    }

    /// <summary>Finds a page's keys first, so that reading each row's parts does not repeat the search.</summary>
    public static async Task<Page<T>> ToPageAsync<TKey, T>(
        this IQueryable<TKey> keys,
        SearchRequest request,
        Func<List<TKey>, Task<Dictionary<TKey, T>>> read,
        CancellationToken cancellation)
        where TKey : notnull
    {
        var found = await keys.Skip(request.Offset).Take(request.Limit + 1).ToListAsync(cancellation);
        var shown = found.Take(request.Limit).ToList();
        var items = await read(shown);
        return new([.. shown.Select(key => items[key])], found.Count > shown.Count);
    }

    public static RegistryException UnknownKey(SearchKey key, string what, string known) => RegistryException.Invalid(
        $"{what} cannot be searched by the {key.Kind.ToString().ToLowerInvariant()} {Wording.Quote(key.Name)}. " +
        $"Use {known}.");
}
