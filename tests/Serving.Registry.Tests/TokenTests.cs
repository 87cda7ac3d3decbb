using System.Text;

namespace Serving.Registry.Tests;

public sealed class TokenTests : RegistryTest
{
    [Fact]
    public async Task ATokenIsValidUntilItIsRevoked()
    {
        var issued = await Registry.Tokens.IssueAsync("ci", Role.Contribute, "tester");
        var tokens = (await Registry.GetSnapshotAsync()).Tokens;
        Assert.Equal(issued.Token, tokens.Verify(issued.Secret));
        Assert.Null(tokens.Verify(issued.Secret[..^1]));
        Assert.Equal([issued.Token], await Registry.Tokens.ListAsync());

        await Registry.Tokens.RevokeAsync("ci");
        Assert.Null((await Registry.GetSnapshotAsync()).Tokens.Verify(issued.Secret));
    }

    [Fact]
    public async Task ASecretIsNeitherStoredNorRepeated()
    {
        var issued = await Registry.Tokens.IssueAsync("findable-name", Role.Admin, "tester");
        await Copying.Backups.WriteAsync(Registry, Home.PathOf("copy"), progress: null, default);
        var stored = File.ReadAllText(Home.PathOf("copy/registry.db"), Encoding.Latin1);

        Assert.Contains("findable-name", stored, StringComparison.Ordinal);
        Assert.DoesNotContain(issued.Secret, stored, StringComparison.Ordinal);
        Assert.DoesNotContain(issued.Secret, issued.ToString());
        var message = await FailsAsync(RegistryFailure.NotFound, () => Registry.Tokens.RevokeAsync(issued.Secret));
        Assert.DoesNotContain(issued.Secret, message);
    }

    [Fact]
    public async Task TwoTokensCannotShareAName()
    {
        await Registry.Tokens.IssueAsync("ci", Role.Read, "tester");
        await FailsAsync(RegistryFailure.Conflict, () => Registry.Tokens.IssueAsync("ci", Role.Admin, "tester"));
    }
}
