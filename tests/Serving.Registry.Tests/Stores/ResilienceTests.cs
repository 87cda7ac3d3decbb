using System.Text;
using Serving.Registry.Stores;
using Serving.Stores;

namespace Serving.Registry.Tests.Stores;

/// <summary>The time-out, retries and circuit breaker, around an adapter that fails on cue.</summary>
public sealed class ResilienceTests : IDisposable
{
    private readonly TemporaryFolder transfers = new();
    private readonly ScriptedAdapter adapter = new();
    private readonly HastyClock clock = new();

    public void Dispose()
    {
        adapter.Dispose();
        transfers.Dispose();
    }

    [Fact]
    public async Task ADownloadThatBreaksOffStartsAgainAfterRandomWaits()
    {
        adapter.Download = async target =>
        {
            await target.WriteAsync("half"u8.ToArray());
            await target.WriteAsync(adapter.Calls % 4 == 0 ? " and half"u8.ToArray() : throw new IOException("Reset."));
        };
        using var first = Open();
        using var second = Open();

        Assert.Equal(["half and half", "half and half"], [await ReadAsync(first), await ReadAsync(second)]);
        Assert.Equal(8, adapter.Calls);
        Assert.True(clock.Waits.Distinct().Count() > 3, "Both stores waited alike.");
        Assert.Empty(Directory.GetFiles(transfers.Root));
    }

    [Fact]
    public async Task ALastingFailureIsNeitherRetriedNorHeldAgainstTheStore()
    {
        adapter.Download = _ => throw new InvalidOperationException("No user has the password hunter2.");
        using var store = Open();
        for (var call = 1; call <= 10; call++)
        {
            Assert.Equal("Cannot read ftp://host/a/key: No user has the password ***.", await FailureAsync(store));
            Assert.Equal(call, adapter.Calls);
        }
    }

    [Fact]
    public async Task AStoreThatKeepsFailingIsLeftAloneAndThenTriedAgain()
    {
        adapter.Download = _ => throw new IOException("Reset.");
        using var store = Open();
        await FailureAsync(store);
        await FailureAsync(store);
        Assert.EndsWith("left alone for a few seconds. Its last failure: Reset.", await FailureAsync(store));
        Assert.Equal(8, adapter.Calls);

        adapter.Download = target => target.WriteAsync("back"u8.ToArray()).AsTask();
        clock.Now += TimeSpan.FromSeconds(6);
        Assert.Equal("back", await ReadAsync(store));
    }

    [Fact]
    public async Task ACallThatHangsIsGivenUpAndOneThatIsOnlySlowIsNot()
    {
        adapter.Download = async target =>
        {
            await (adapter.Calls == 1 ? new TaskCompletionSource().Task : Task.CompletedTask);
            for (var part = 0; part < 50; part++)
            {
                target.WriteByte((byte)'a');
                Thread.Sleep(50);
            }
        };
        using var store = Open("?timeout=1");

        Assert.Equal(new string('a', 50), await ReadAsync(store));
        Assert.InRange(adapter.Calls, 2, 4);
    }

    [Fact]
    public async Task CancellingIsNoFailureOfTheStore()
    {
        using var cancellation = new CancellationTokenSource();
        adapter.Download = async _ =>
        {
            await cancellation.CancelAsync();
            throw new IOException("Closed.");
        };
        using var store = Open();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => store.OpenAsync("key", cancellation.Token));
        Assert.Equal(1, adapter.Calls);
    }

    private static async Task<string> ReadAsync(RemoteStore store)
    {
        using var text = new StreamReader((await store.OpenAsync("key", default))!, Encoding.UTF8);
        return await text.ReadToEndAsync();
    }

    private static async Task<string> FailureAsync(RemoteStore store) =>
        (await Assert.ThrowsAsync<RegistryException>(() => ReadAsync(store))).Message;

    private RemoteStore Open(string options = "?timeout=120") =>
        new(StoreUrl.Parse($"ftp://me:hunter2@host/a{options}"), transfers.Root, _ => adapter, clock);

    private sealed class ScriptedAdapter : IAdapter
    {
        public Func<Stream, Task> Download { get; set; } = _ => Task.CompletedTask;

        public int Calls { get; private set; }

        public Task DownloadAsync(string path, Stream target, CancellationToken cancellation)
        {
            Calls++;
            return Download(target);
        }

        public Task UploadAsync(string path, Stream content, CancellationToken cancellation) =>
            throw new NotSupportedException();

        public Task<StoredArtifact?> FindAsync(string path, CancellationToken cancellation) =>
            throw new NotSupportedException();

        public IAsyncEnumerable<StoredArtifact> ListAsync(string folder, CancellationToken cancellation) =>
            throw new NotSupportedException();

        public Task DeleteAsync(string path, CancellationToken cancellation) => throw new NotSupportedException();

        public Fault? Diagnose(Exception error) => null;

        public void Dispose()
        {
        }
    }
}
