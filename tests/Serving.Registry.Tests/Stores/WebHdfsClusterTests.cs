using Microsoft.AspNetCore.Http;
using Serving.Registry.Stores;
using Serving.Stores;
using static Serving.Registry.Tests.Stores.ScriptedServer;

namespace Serving.Registry.Tests.Stores;

/// <summary>Nodes that fail, with the replies that Hadoop's source gives.</summary>
public sealed class WebHdfsClusterTests : IDisposable
{
    private readonly TemporaryFolder transfers = new();

    public void Dispose() => transfers.Dispose();

    [Theory]
    [InlineData("StandbyException", "Operation category READ is not supported in state standby")]
    [InlineData("SecurityException", "Failed to obtain user group information: StandbyException")]
    public async Task TheActiveNameNodeIsFoundAndRemembered(string exception, string message)
    {
        using var broken = new BrokenServer(speaksHttp: false);
        await using var standby = await StartAsync(context => RefuseAsync(context, exception, message));
        await using var active = await StartAsync(context => ReplyAsync(context, 200, "rows"));
        using var alone = Open(standby);
        Assert.Contains("standby=HOST", (await Assert.ThrowsAsync<RegistryException>(() => ReadAsync(alone))).Message);
        standby.Requests.Clear();
        using var store = Open(standby, $"&standby=127.0.0.1:{broken.Port},{active.Address}");

        Assert.Equal(["rows", "rows"], [await ReadAsync(store), await ReadAsync(store)]);

        Assert.Single(standby.Requests);
    }

    [Fact]
    public async Task ADeadDataNodeIsExcludedByItsIpAddress()
    {
        using var dead = new BrokenServer(speaksHttp: false);
        await using var alive = await StartAsync(context => ReplyAsync(context, 200, "rows"));
        await using var nameNode = await StartAsync(context => context.Request.Query["excludedatanodes"] == "127.0.0.1"
            ? RedirectAsync(context, alive.Address)
            : RedirectAsync(context, $"localhost:{dead.Port}"));
        using var store = Open(nameNode);

        Assert.Equal(["rows", "rows"], [await ReadAsync(store), await ReadAsync(store)]);

        Assert.Equal(3, nameNode.Requests.Count);
    }

    [Fact]
    public async Task TheOnlyDataNodeIsTriedAgain()
    {
        var calls = 0;
        await using var dataNode = await StartAsync(context => ReplyAsync(context, ++calls == 1 ? 503 : 200, "rows"));
        await using var nameNode = await StartAsync(context => context.Request.Query.ContainsKey("excludedatanodes")
            ? RefuseAsync(context, "IOException", "No active nodes contain this block")
            : RedirectAsync(context, dataNode.Address));
        using var store = Open(nameNode);

        Assert.Equal("rows", await ReadAsync(store));
    }

    private static Task RefuseAsync(HttpContext context, string exception, string message) => ReplyAsync(
        context, 403, $$$"""{"RemoteException":{"exception":"{{{exception}}}","message":"{{{message}}}"}}""");

    private static Task RedirectAsync(HttpContext context, string node)
    {
        context.Response.Headers.Location = $"http://{node}{context.Request.Path}";
        return ReplyAsync(context, 307);
    }

    private static async Task<string> ReadAsync(RemoteStore store)
    {
        using var text = new StreamReader((await store.OpenAsync("key", default))!);
        return await text.ReadToEndAsync();
    }

    private RemoteStore Open(ScriptedServer nameNode, string options = "") => new(
        StoreUrl.Parse($"webhdfs://ada@{nameNode.Address}?timeout=120{options}"),
        transfers.Root,
        clock: new HastyClock());
}
