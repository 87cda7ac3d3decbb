namespace Serving.Registry.Tests;

public sealed class ModelTests : RegistryTest
{
    [Fact]
    public async Task AVersionKeepsWhatItWasRegisteredWith()
    {
        var run = await Registry.Runs.StartAsync("forest", "tester");
        var details = new NewVersion("churn")
        {
            Stage = Stage.Staging,
            RunId = run.Id,
            Source = "churn.csv",
            Description = "First try",
            Tags = new Dictionary<string, string> { ["algorithm"] = "forest" },
        };
        var registered = await Registry.Models.RegisterAsync(details, "abc"u8.ToArray(), "tester");

        var version = await Registry.Models.ResolveAsync("churn", VersionSelector.Staging);
        Assert.Equivalent(registered, version);
        Assert.Equal((1, run.Id, "churn.csv"), (version.Number, version.RunId, version.Source));
        Assert.Equal(("First try", "forest"), (version.Description, version.Tags["algorithm"]));
        Assert.Equal("ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad", version.Artifact!.Sha256);
        Assert.Equal("abc"u8.ToArray(), await Registry.Artifacts.ReadAsync(version.Artifact!));
    }

    [Fact]
    public async Task AFailedRegistrationLeavesNoModel()
    {
        var details = new NewVersion("churn") { RunId = "none" };
        await FailsAsync(RegistryFailure.NotFound, () => Registry.Models.RegisterAsync(details, new byte[1], "tester"));
        Assert.Empty(await Registry.Models.ListAsync());
    }

    [Fact]
    public async Task WhatIsAbsentIsExplainedByWhatIsThere()
    {
        await RegisterAsync(Stage.Staging);
        await Registry.Stages.SetAliasAsync("churn", "champion", 1, "tester");

        Assert.Contains("Registered models: churn.", await AbsenceAsync("models:/chrun/1"));
        Assert.Contains("serving promote churn 1 --stage Production", await AbsenceAsync("models:/churn/Production"));
        Assert.Contains("no version 7. Its versions: 1 (Staging)", await AbsenceAsync("models:/churn/7"));
        Assert.Contains("Its aliases: champion.", await AbsenceAsync("models:/churn@best"));
    }

    [Theory]
    [InlineData("")]
    [InlineData("..")]
    [InlineData("-x")]
    [InlineData("a/b")]
    [InlineData("a@b")]
    [InlineData("a b")]
    [InlineData("50%")]
    [InlineData("café")]
    [InlineData("churn\n")]
    public async Task ANameThatNeedsEscapingIsRefusedWithTheRule(string name)
    {
        var message = await FailsAsync(RegistryFailure.Invalid, () => RegisterAsync(model: name));
        Assert.Contains("1 to 128 letters", message);
        Assert.DoesNotContain('\n', message);
    }

    [Fact]
    public async Task ADamagedOrMissingFileIsReportedAndStoringItAgainRepairsIt()
    {
        var artifact = await Registry.Artifacts.WriteAsync("model"u8.ToArray());
        var path = Home.Write($"artifacts/{artifact.Key}", "modem");
        Assert.Equal([path], Directory.GetFiles(Home.PathOf("artifacts/sha256"), "*", SearchOption.AllDirectories));
        Assert.Contains("checksum", await DamageAsync(artifact));

        await Registry.Artifacts.WriteAsync("model"u8.ToArray());
        Assert.Equal("model"u8.ToArray(), await Registry.Artifacts.ReadAsync(artifact));

        File.Delete(path);
        Assert.Contains("missing", await DamageAsync(artifact));
    }

    [Fact]
    public async Task AReadIsRetriedWhileTheFileIsLocked()
    {
        var artifact = await Registry.Artifacts.WriteAsync("model"u8.ToArray());
        Task<byte[]> read;
        using (File.Open(Home.PathOf($"artifacts/{artifact.Key}"), FileMode.Open, FileAccess.ReadWrite, FileShare.None))
        {
            read = Registry.Artifacts.ReadAsync(artifact);
        }

        Assert.Equal("model"u8.ToArray(), await read);
    }

    [Fact]
    public async Task NoVersionIsMadeWhenItsFileCannotBeStored()
    {
        Home.Write("artifacts", "a file in the folder's place");
        await FailsAsync(RegistryFailure.Unavailable, () => RegisterAsync());
        Assert.Empty(await Registry.Models.ListAsync());
    }

    private Task<string> DamageAsync(Artifact artifact) =>
        FailsAsync(RegistryFailure.Damaged, () => Registry.Artifacts.ReadAsync(artifact));

    private Task<string> AbsenceAsync(string text)
    {
        var uri = ModelUri.Parse(text);
        return FailsAsync(RegistryFailure.NotFound, () => Registry.Models.ResolveAsync(uri.Model, uri.Selector));
    }
}
