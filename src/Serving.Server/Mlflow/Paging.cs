using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Serving.Inference;
using Serving.Registry;

namespace Serving.Server.Mlflow;

/// <summary>A search's fields, and the token for its next page, which is an offset as MLflow's is.</summary>
internal static partial class Paging
{
    /// <param name="usual">The page's size where the call gives none.</param>
    public static SearchRequest Read(MlflowArguments arguments, int usual, int most)
    {
        var limit = arguments.Integer("max_results") ?? usual;
        var filter = arguments.OptionalText("filter") ?? "";
        Limits.FilterLength.RequireOfInput(filter.Length, "The filter");
        return new SearchRequest
        {
            Filter = filter,
            Limit = limit >= 1 && limit <= most
                ? (int)limit
                : throw RequestException.Invalid($"The parameter 'max_results' must be from 1 to {most}."),
            Offset = arguments.OptionalText("page_token") is { } token ? OffsetOf(token) : 0,
        };
    }

    public static SearchRequest ReadSorted(MlflowArguments arguments, int usual, int most)
    {
        var keys = arguments.Texts("order_by").Select(key => new OrderKey(key));
        return Read(arguments, usual, most) with { OrderBy = [.. keys] };
    }

    public static string? TokenAfter<T>(this Page<T> page, SearchRequest request) => page.HasMore
        ? Convert.ToBase64String(Encoding.UTF8.GetBytes($$"""{"offset": {{request.Offset + page.Items.Count}}}"""))
        : null;

    private static int OffsetOf(string token)
    {
        var bytes = new byte[token.Length];
        var text = Convert.TryFromBase64String(token, bytes, out var length)
            ? Encoding.UTF8.GetString(bytes, 0, length)
            : "";
        return TokenPattern().Match(text) is { Success: true } match
            ? int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)
            : throw RequestException.Invalid("The 'page_token' is not one that a search gave. Start again without it.");
    }

    [GeneratedRegex("""\A\{"offset": ([0-9]{1,9})\}\z""")]
    private static partial Regex TokenPattern();
}
