using System.IO.Compression;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Serving.Cli.Tests.Processes;
using Serving.Server;

namespace Serving.Cli.Tests.Commands;

/// <summary>Each way of saving one table goes through <c>train</c>, <c>score</c> and a request.</summary>
public sealed partial class SavedFileTests(SavedFileTests.Served served) : IClassFixture<SavedFileTests.Served>
{
    private const string Header = "size,city,code,sold,price";

    // Every column moves the price, so a misread one changes the scores.
    private static readonly string[] Rows =
    [
        .. Enumerable.Range(0, 150).Select(row =>
        {
            var (size, city, code, sold) = (1000 + (row * 37 % 900), row % 3, row / 3 % 2, row / 6 % 2);
            return $"{(row % 11 == 5 ? "" : $"{size}.5")},{city switch { 0 => "Köln", 1 => "Oslo", _ => "NA" }}," +
                $"{(code == 0 ? "007" : "7")},{(sold == 0 ? "false" : "true")}," +
                $"{size + (300 * city) + (500 * code) + (700 * sold)}";
        }),
    ];

    private static readonly string Clean = $"{Header}\n{string.Join('\n', Rows)}\n";
    private static readonly string German = Clean.Replace(',', ';').Replace('.', ',');

    private static readonly Dictionary<string, byte[]> Forms = new()
    {
        ["a byte-order mark and CRLF"] = Utf8('\uFEFF' + Clean.Replace("\n", "\r\n")),
        ["UTF-16 with tabs"] = Encoding.Unicode.GetBytes('\uFEFF' + Clean.Replace(',', '\t')),
        ["Windows-1252 with CR and bars"] = Encoding.Latin1.GetBytes(Clean.Replace('\n', '\r').Replace(',', '|')),
        ["gzip"] = Gzip(Utf8(Clean)),
        ["sep=; and decimal commas"] = Utf8($"sep=;\n{German}"),
        ["thousands points"] = Utf8(Size().Replace(German, "1.$1,5")),
        ["thousands commas"] = Utf8(Size().Replace(Clean, "\"1,$1.5\"")),
        ["exponents and padding"] = Utf8(Size().Replace(Clean, "1.${1}5E3").Replace(",", " , ")),
        ["a title, blank lines and empty columns"] = Utf8($"Flats\n\n{Clean.Replace("\n", ",,\n\n")}"),
        ["pandas' index"] = Utf8($",{Header}\n{string.Concat(Rows.Select((row, index) => $"{index},{row}\n"))}"),
        ["R's row names"] = Utf8($"{Header}\n{string.Concat(Rows.Select((row, index) => $"{index + 1},{row}\n"))}"),
        ["other headers"] = Utf8(Clean.Replace(Header, " SIZE,City ,Code,\" sold\",PRICE")),
        ["line breaks in quotes"] = Utf8(Clean.Replace("Oslo", "\"Oslo\r\n\"")),
        ["NA and TRUE"] = Utf8(Clean.Replace("\n,", "\nNA,").Replace("true", "TRUE")),
        ["other markers"] = Utf8(Missing().Replace(Clean, at => new[] { "N/A", "null", "NaN", "?" }[at.Index % 4])),
        ["other spellings"] = Utf8(Clean.Replace("Köln,007,t", "Ko\u0308ln,007,t").Replace("Oslo,7,t", "OSLO,7,t")),
    };

    public static TheoryData<string> FormNames => [.. Forms.Keys];

    [Theory]
    [MemberData(nameof(FormNames))]
    public async Task AFileGivesTheResultsOfTheCleanOne(string form) =>
        Assert.All(await served.TryAsync(Forms[form]), result => Assert.Equal(served.Expected, result.Scores));

    [Theory]
    [InlineData("size;city;code;sold;price\n1,500;Oslo;7;true;1\n", "decimal", ",")]
    [InlineData("size;city;code;sold;price,a,b,c\n1;Oslo;7;true;1,2,3,4\n", "separator", ";")]
    public async Task AnAmbiguousFileNamesTheOptionThatSettlesIt(string csv, string option, string value)
    {
        var results = await served.TryAsync(Utf8(csv));
        Assert.All(results[..2], result => result.AssertRefused($"--{option}"));
        results[2].AssertRefused($"?{option}=");

        var settled = await served.ScoreAsync(Utf8(csv), option, value);
        Assert.All(settled, result => Assert.Single(result.Scores));
    }

    [Fact]
    public async Task ACodePageCanBeNamedByAnOptionOrACharset()
    {
        var bytes = CodePagesEncodingProvider.Instance.GetEncoding("macintosh")!.GetBytes(Clean);
        Result[] results =
        [
            .. await served.ScoreAsync(bytes, "encoding", "macintosh"),
            await served.PostAsync(bytes, headers => headers.ContentType = new("text/csv", "macintosh")),
        ];
        Assert.All(results, result => Assert.Equal(served.Expected, result.Scores));
    }

    [Fact]
    public async Task RowsOfEmptyCellsAreScoredWithAWarningUnlessTheyAreSkipped()
    {
        var bytes = Utf8($"{Clean},,,,\n,,,,\n");
        var results = await served.TryAsync(bytes);
        Assert.Equal(served.Expected, results[0].Scores);
        Assert.All(results[1..], result => Assert.Equal(Rows.Length + 2, result.Scores.Length));
        Assert.Contains("--empty-rows skip", results[1].Message);
        Assert.Contains("?empty_rows=skip", results[2].Message);

        var skipped = await served.ScoreAsync(bytes, "empty-rows", "skip");
        Assert.All(skipped, result => Assert.Equal(served.Expected, result.Scores));
    }

    [Theory]
    [InlineData("tall,Oslo,7,true,1")]
    [InlineData("1,Oslo,7,true")]
    [InlineData("1,Oslo,7,true,1,1")]
    [InlineData("1,\"Oslo,7,true,1")]
    public async Task ABadRowIsReportedWithItsLineAndNothingIsWritten(string row) =>
        Assert.All(await served.TryAsync(Utf8($"{Clean}{row}\n")), result => result.AssertRefused("line 152"));

    [Theory]
    [InlineData("size")]
    [InlineData(" size")]
    public async Task ARepeatedHeaderIsReported(string name) => Assert.All(
        await served.TryAsync(Utf8($"{Header},{name}\n{string.Concat(Rows.Select(row => $"{row},1\n"))}")),
        result => result.AssertRefused("'size'"));

    [Theory]
    [InlineData("Infinity")]
    [InlineData("-inf")]
    [InlineData("1e999")]
    public async Task AnInfiniteNumberIsReported(string text) => Assert.All(
        await served.TryAsync(Utf8($"{Clean}{text},Oslo,7,true,1\n")),
        result => Assert.Matches("(?i)size.*infinit|infinit.*size", result.Message));

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    private static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    [GeneratedRegex(@"^1(\d{3})[.,]5", RegexOptions.Multiline)]
    private static partial Regex Size();

    [GeneratedRegex("^(?=,)", RegexOptions.Multiline)]
    private static partial Regex Missing();

    /// <param name="Message">The error or the warnings.</param>
    internal sealed record Result(bool Succeeded, string[] Scores, string Message)
    {
        public void AssertRefused(string cause)
        {
            Assert.Contains(cause, Message, StringComparison.OrdinalIgnoreCase);
            Assert.Equal((false, 0), (Succeeded, Scores.Length));
        }
    }

    /// <summary>A model that was trained on the clean file, and a server for it.</summary>
    public sealed class Served : IAsyncLifetime
    {
        private readonly Workspace workspace = new();
        private ModelServer server = null!;

        internal string[] Expected { get; private set; } = [];

        public async ValueTask InitializeAsync()
        {
            workspace.Write("clean.csv", Clean);
            await workspace.SucceedAsync($"{Train("clean.csv", "clean")} --stage Production");
            Expected = (await RunAsync("score models:/clean/1 clean.csv")).Scores;
            Assert.True(Expected.Distinct().Count() > Rows.Length / 2);
            server = await ModelServer.StartAsync(new() { Home = workspace.Home, Port = 0, GrpcPort = 0 });
        }

        public async ValueTask DisposeAsync()
        {
            await server.DisposeAsync();
            workspace.Dispose();
        }

        /// <summary>The clean file's scores from a model trained on these bytes, then their own scores.</summary>
        internal async Task<Result[]> TryAsync(byte[] bytes)
        {
            var (scored, name) = (await ScoreAsync(bytes), $"m{Guid.NewGuid():N}");
            var trained = await RunAsync(Train("saved", name));
            return [trained.Succeeded ? await RunAsync($"score models:/{name}/1 clean.csv") : trained, .. scored];
        }

        /// <summary>From the command, then from the server.</summary>
        internal async Task<Result[]> ScoreAsync(byte[] bytes, string? option = null, string? value = null)
        {
            await File.WriteAllBytesAsync(workspace.PathOf("saved"), bytes);
            var flag = option is null ? "" : $"--{option} {value}";
            var query = option is null ? "" : $"{option.Replace('-', '_')}={value}";
            return [await RunAsync($"score models:/clean/1 saved {flag}"), await PostAsync(bytes, query: query)];
        }

        internal async Task<Result> PostAsync(byte[] bytes, Action<HttpContentHeaders>? label = null, string query = "")
        {
            using var http = new HttpClient { BaseAddress = server.HttpAddress };
            using var content = new ByteArrayContent(bytes);
            label?.Invoke(content.Headers);
            using var response = await http.PostAsync($"/v1/models/clean/predict?{query}", content);
            var reply = JsonNode.Parse(await response.Content.ReadAsStringAsync())!;
            var scores = reply["predictions"]?.AsArray().Select(row => row!["prediction"]!.ToJsonString());
            return new(response.IsSuccessStatusCode, [.. scores ?? []], $"{reply["detail"] ?? reply["warnings"]}");
        }

        private static string Train(string file, string name) =>
            $"train {file} --target price --name {name} --algorithm linear --no-reports";

        private async Task<Result> RunAsync(string arguments)
        {
            var outcome = await workspace.RunAsync(arguments);
            var succeeded = outcome.ExitCode == 0;
            return new(succeeded, succeeded ? outcome.Lines[1..] : outcome.Lines, outcome.Error);
        }
    }
}
