namespace Serving.Registry.Tests;

public sealed class WriteOrderTests : RegistryTest
{
    [Fact]
    public async Task AChangeThatServersFollowWaitsOnlyForTheWriteInProgress()
    {
        var (database, release) = (Registry.Database, new TaskCompletionSource<int>());
        List<string> order = [];
        Task<int> Note(string name)
        {
            order.Add(name);
            return Task.FromResult(0);
        }

        Task[] writes =
        [
            database.WriteAsync(_ => release.Task, default),
            database.WriteAsync(_ => Note("metrics"), default),
            database.WriteAsync(_ => Note("more metrics"), default),
            database.ReviseAsync(_ => Note("promotion"), default),
        ];
        release.SetResult(0);
        await Task.WhenAll(writes);

        Assert.Equal(["promotion", "metrics", "more metrics"], order);
    }
}
