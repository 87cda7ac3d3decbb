using Microsoft.Net.Http.Headers;
using Serving.Inference.Schema;
using Serving.Server.Http;
using Serving.Tables;

namespace Serving.Server.Scoring;

/// <summary>The query parameters that settle what a CSV body leaves ambiguous, as flags do for a file.</summary>
internal static class CsvQuery
{
    public static readonly QueryParameter[] Parameters =
    [
        new("separator", "A CSV's separator, such as ';' or tab. Detected by default."),
        new("decimal", "A CSV's decimal mark, '.' or ','. Detected by default."),
        new("encoding", "A CSV's encoding, such as windows-1250. By default the Content-Type's charset, or detected."),
        new("empty_rows", "'score' (the default) scores a CSV's rows of empty cells. 'skip' leaves them out."),
    ];

    public static TableOptions Read(IQueryCollection query, string? contentType) => new()
    {
        ComeFromQuery = true,
        Separator = ReadCharacter(query, "separator"),
        DecimalMark = ReadCharacter(query, "decimal"),
        Encoding = (string?)query["encoding"] ?? CharsetOf(contentType),
        SkipsEmptyRows = (string?)query["empty_rows"] switch
        {
            null or "score" => false,
            "skip" => true,
            var other => throw RequestException.Invalid(
                $"The query parameter 'empty_rows' is 'score' or 'skip', not {UserText.Quote(other)}."),
        },
    };

    private static string? CharsetOf(string? contentType) =>
        MediaTypeHeaderValue.TryParse(contentType, out var type) && type.Charset.Length > 0
            ? HeaderUtilities.RemoveQuotes(type.Charset).ToString()
            : null;

    private static char? ReadCharacter(IQueryCollection query, string name) => (string?)query[name] is { } text
        ? TableOptions.CharacterOf(text) ?? throw RequestException.Invalid(
            $"The query parameter '{name}' takes one character, not {UserText.Quote(text)}.")
        : null;
}
