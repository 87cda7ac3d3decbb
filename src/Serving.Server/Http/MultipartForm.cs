using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Net.Http.Headers;
using Serving.Inference.Schema;

namespace Serving.Server.Http;

internal sealed record FormPart(string? FileName, byte[] Bytes);

/// <summary>Reads a multipart form within the limit of a request.</summary>
internal static class MultipartForm
{
    /// <summary>Null if the request is not such a form.</summary>
    /// <param name="fields">The fields that the route takes, each at most once.</param>
    public static async Task<Dictionary<string, FormPart>?> ReadAsync(
        HttpContext context, string[] fields, int maxBytes)
    {
        if (!MediaTypeHeaderValue.TryParse(context.Request.ContentType, out var type)
            || !type.MediaType.Equals("multipart/form-data", StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        using var body = new RequestBody();
        await body.ReadAsync(context, maxBytes);
        try
        {
            var boundary = HeaderUtilities.RemoveQuotes(type.Boundary).ToString();
            return await ReadPartsAsync(new MultipartReader(boundary, body.OpenRead()), fields);
        }
        catch (Exception error) when (error is IOException or InvalidDataException or ArgumentException)
        {
            throw RequestException.Invalid(
                "The body is not a whole multipart form. With curl, use -F and give no Content-Type of your own.");
        }
    }

    private static async Task<Dictionary<string, FormPart>> ReadPartsAsync(MultipartReader reader, string[] fields)
    {
        var parts = new Dictionary<string, FormPart>();
        while (await reader.ReadNextSectionAsync() is { } section)
        {
            var header = section.GetContentDispositionHeader() ?? throw new InvalidDataException();
            var field = HeaderUtilities.RemoveQuotes(header.Name).ToString();
            if (!fields.Contains(field))
            {
                throw RequestException.Invalid(
                    $"There is no field {UserText.Quote(field)}. This route takes {UserText.List(fields)}.");
            }

            using var content = new MemoryStream();
            await section.Body.CopyToAsync(content);
            if (!parts.TryAdd(field, new FormPart(section.AsFileSection()?.FileName, content.ToArray())))
            {
                throw RequestException.Invalid($"The field '{field}' is given more than once.");
            }
        }

        return parts;
    }
}
