using Serving.Inference.Schema;
using Serving.Lifecycle.Jobs;
using Serving.Lifecycle.Training;
using Serving.Server.Http;

namespace Serving.Server.Jobs;

/// <summary>Reads a request for a job from a multipart form, or from JSON with the same fields.</summary>
internal static class JobForm
{
    public static readonly string[] Fields = ["model", "recipe", "data", "gate", "schedule"];

    // Above the limit of a recipe, which has its own message.
    private const int MostTextBytes = 1024 * 1024;

    public static async Task<(JobRequest Request, DataContent? Upload)> ReadAsync(HttpContext context, int maxBytes)
    {
        if (await MultipartForm.ReadAsync(context, Fields, maxBytes) is not { } parts)
        {
            const string Example = """{"model":"churn","data":"churn.csv"}, or a form (curl -F) to upload the data""";
            return (await ApiJson.ReadAsync<JobRequest>(context, Example), null);
        }

        string? Text(string field) => parts.TryGetValue(field, out var part) ? ReadText(field, part.Bytes) : null;
        var upload = parts.GetValueOrDefault("data") is { FileName: { } name } file
            ? new DataContent($"upload:{Path.GetFileName(name)}", file.Bytes)
            : null;
        var data = upload is null ? Text("data") : null;
        return (new JobRequest(Text("model"), Text("recipe"), data, ReadGate(Text("gate")), Text("schedule")), upload);
    }

    private static bool ReadGate(string? text) => text is not null && (bool.TryParse(text, out var gate)
        ? gate
        : throw RequestException.Invalid($"The field 'gate' is true or false, not {UserText.Quote(text)}."));

    private static string ReadText(string field, byte[] bytes)
    {
        using var reader = bytes.Length <= MostTextBytes
            ? new StreamReader(new MemoryStream(bytes))
            : throw RequestException.Invalid($"The field '{field}' is too long. Only 'data' takes a data file.");
        return reader.ReadToEnd();
    }
}
