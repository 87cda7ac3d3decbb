using Microsoft.AspNetCore.Http;
using Serving.Registry.Stores;
using Serving.Stores;
using static Serving.Registry.Tests.Stores.ScriptedServer;

namespace Serving.Registry.Tests.Stores;

/// <summary>What Amazon, Google and Cloudflare document, and the emulator does not do.</summary>
public sealed class S3ReplyTests : IDisposable
{
    private const string EmptyMd5 = "d41d8cd98f00b204e9800998ecf8427e";

    private readonly TemporaryFolder transfers = new();
    private readonly HastyClock clock = new();

    static S3ReplyTests() => Environment.SetEnvironmentVariable("AWS_EC2_METADATA_DISABLED", "true");

    public void Dispose() => transfers.Dispose();

    [Theory]
    [InlineData(429, "SlowDown")]
    [InlineData(429, "TooManyRequests")]
    [InlineData(503, "SlowDown")]
    public async Task AThrottledKeyWaitsASecondAndLeavesTheOtherKeysAlone(int status, string code)
    {
        await using var server = await StartAsync(context => context.Request.Path == "/bucket/busy"
            ? ReplyAsync(context, status, Error(code))
            : ReplyAsync(context, 200));
        using var store = Open(server);
        for (var write = 0; write < 3; write++)
        {
            var error = await Assert.ThrowsAsync<RegistryException>(() => WriteAsync(store, "busy"));
            Assert.EndsWith("s3://bucket/busy: As scripted.", error.Message);
        }

        await WriteAsync(store, "other");

        Assert.Equal(9, clock.Waits.Count(wait => wait >= TimeSpan.FromSeconds(1)));
    }

    [Theory]
    [InlineData(EmptyMd5, 1, true)]
    [InlineData(EmptyMd5, 3600, false)]
    [InlineData("0123456789abcdef0123456789abcdef", 1, false)]
    public async Task AThrottledWriteIsDoneIfTheSameContentHasJustBeenWritten(string md5, int age, bool isDone)
    {
        await using var server = await StartAsync(context =>
        {
            context.Response.Headers.ETag = $"\"{md5}\"";
            context.Response.Headers.LastModified = $"{DateTimeOffset.UtcNow.AddSeconds(-age):R}";
            return context.Request.Method == "PUT" ? ReplyAsync(context, 429, Error("SlowDown")) : Task.CompletedTask;
        });
        using var store = Open(server);

        Assert.Equal(isDone, await Record.ExceptionAsync(() => WriteAsync(store, "key")) is null);
    }

    [Fact]
    public async Task ADeniedReadNamesThePermissionThatTellsAnAbsentKey()
    {
        await using var server = await StartAsync(context => ReplyAsync(context, 403, Error("AccessDenied")));
        using var store = Open(server);

        Assert.All(
            [
                await Assert.ThrowsAsync<RegistryException>(() => store.FindAsync("key", default)),
                await Assert.ThrowsAsync<RegistryException>(() => store.OpenAsync("key", default)),
            ],
            error => Assert.Contains("s3:ListBucket", error.Message));
    }

    [Fact]
    public async Task JoiningThePartsMayTakeLongerThanTheTimeOut()
    {
        await using var server = await StartAsync(async context =>
        {
            context.Response.Headers.ETag = "\"part\"";
            if (context.Request.Query.ContainsKey("uploads"))
            {
                await context.Response.WriteAsync(
                    "<InitiateMultipartUploadResult><UploadId>7</UploadId></InitiateMultipartUploadResult>");
            }
            else if (context.Request.Method == "POST")
            {
                await context.Response.WriteAsync("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n ");
                await Task.Delay(TimeSpan.FromSeconds(4.5), context.RequestAborted);
                await context.Response.WriteAsync("<CompleteMultipartUploadResult></CompleteMultipartUploadResult>");
            }
        });
        using var store = Open(server, timeout: 2);

        await WriteAsync(store, "large", size: 17 << 20);

        Assert.Single(server.Requests, request => request == "POST /bucket/large?uploadId=7");
    }

    // No other test's server looks at the region.
    [Fact]
    public async Task TheDefaultRegionSignsRequestsToAnEndpoint()
    {
        Assert.SkipWhen(StoreUrl.Variable("AWS_REGION") is not null, "AWS_REGION is set, and comes first.");
        Environment.SetEnvironmentVariable("AWS_DEFAULT_REGION", "fr-par");
        string? signature = null;
        await using var server =
            await StartAsync(context => Task.FromResult(signature = context.Request.Headers.Authorization));
        using var store = Open(server);

        await WriteAsync(store, "key");

        Assert.Contains("/fr-par/s3/aws4_request", signature);
    }

    private static string Error(string code) => $"<Error><Code>{code}</Code><Message>As scripted</Message></Error>";

    private static async Task WriteAsync(RemoteStore store, string key, int size = 0)
    {
        using var file = store.Stage("");
        file.Append(new byte[size]);
        await store.CommitAsync(file, key, default);
    }

    private RemoteStore Open(ScriptedServer server, int timeout = 120) => new(
        StoreUrl.Parse($"s3://KEY:SECRET@bucket?endpoint=http://{server.Address}&timeout={timeout}"),
        transfers.Root,
        clock: clock);
}
