using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;
using Microsoft.Net.Http.Headers;
using Serving.Server.Http;
using Serving.Tables.Arrow;
using Serving.Tables.Csv;

namespace Serving.Server.Scoring;

/// <summary>Answers <c>predict</c> in CSV or in Arrow, with the columns that <c>score</c> writes.</summary>
internal sealed class TableReplyWriter(HttpResponse response, string mediaType) : ReplyParts(response)
{
    // Proxies refuse a reply whose headers are over 4 KB or so.
    private const int MostWarningBytes = 3000;

    private static readonly string[] Offered = [MediaTypes.Json, MediaTypes.Csv, MediaTypes.ArrowStream];

    private long length;

    /// <summary>Null unless the request's Accept header prefers a table to JSON.</summary>
    public static TableReplyWriter? For(HttpContext context)
    {
        var accept = context.Request.Headers.Accept;
        if (accept is [] or ["*/*" or MediaTypes.Json] || !MediaTypeHeaderValue.TryParseList(accept, out var wanted))
        {
            return null;
        }

        var best = wanted.Where(type => type.Quality is not 0).OrderByDescending(type => type.Quality ?? 1)
            .Select(type => type.MediaType.ToString().ToLowerInvariant())
            .FirstOrDefault(Offered.Contains);
        return best is null or MediaTypes.Json ? null : new(context.Response, best);
    }

    protected override IEnumerable<long> Write(Answer answer)
    {
        Response.ContentType = mediaType == MediaTypes.Csv ? $"{mediaType}; charset=utf-8" : mediaType;
        Response.Headers["Model-Version"] = answer.Version.Number.ToString(CultureInfo.InvariantCulture);
        using var part = new MemoryStream();
        foreach (var _ in mediaType == MediaTypes.Csv ? WriteCsv(answer, part) : WriteArrow(answer, part))
        {
            Response.BodyWriter.Write(part.GetBuffer().AsSpan(0, (int)part.Length));
            length += part.Length;
            part.SetLength(0);
            yield return length;
        }
    }

    private static IEnumerable<int> WriteArrow(Answer answer, Stream part)
    {
        var about = new Dictionary<string, string>
        {
            ["model"] = answer.Version.Model,
            ["version"] = answer.Version.Number.ToString(CultureInfo.InvariantCulture),
            ["stage"] = $"{answer.Version.Stage}",
            ["warnings"] = JsonSerializer.Serialize(answer.Warnings),
        };
        var writer = new ArrowPredictionWriter(answer.Predictions, answer.Contributions, answer.ShowsErrors);
        return writer.Write(part, about);
    }

    // As a JSON list in ASCII, so that no user's text can end the header.
    private static string AsHeader(IReadOnlyList<string> warnings)
    {
        var room = MostWarningBytes;
        var shown = warnings.TakeWhile(warning => (room -= JsonSerializer.Serialize(warning).Length) >= 0).ToList();
        var more = warnings.Count - shown.Count;
        shown.AddRange(more == 0 ? [] : [$"{more} more did not fit in this header. Ask for JSON to see them."]);
        return JsonSerializer.Serialize(shown);
    }

    private IEnumerable<int> WriteCsv(Answer answer, Stream part)
    {
        if (answer.Warnings.Count > 0)
        {
            Response.Headers["Model-Warnings"] = AsHeader(answer.Warnings);
        }

        var (predictions, contributions) = (answer.Predictions, answer.Contributions);
        using var text = new StreamWriter(part, new UTF8Encoding(), leaveOpen: true);
        var writer = new CsvPredictionWriter(
            text, predictions.Outputs, null, answer.ShowsErrors, contributions?.Schema);
        writer.WriteHeader();
        for (var row = 0; row < predictions.RowCount; row++)
        {
            writer.WriteRow(predictions, contributions, row);
            yield return row;
        }

        text.Flush();
        yield return predictions.RowCount;
    }
}
