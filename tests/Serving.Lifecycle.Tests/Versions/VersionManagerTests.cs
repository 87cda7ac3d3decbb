using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Files;
using Serving.Lifecycle.Versions;
using Serving.Registry;

namespace Serving.Lifecycle.Tests.Versions;

public sealed class VersionManagerTests : IAsyncLifetime
{
    private readonly TemporaryFolder home = new();
    private ModelRegistry registry = null!;
    private VersionManager versions = null!;

    public async ValueTask InitializeAsync()
    {
        registry = await ModelRegistry.OpenAsync(home.Root);
        versions = new VersionManager(registry);
    }

    public ValueTask DisposeAsync()
    {
        registry.Dispose();
        home.Dispose();
        return ValueTask.CompletedTask;
    }

    [Fact]
    public async Task PromotionAndRollbackDecideWhichModelAUriLoads()
    {
        await RegisterAsync(10, Stage.Production);
        await RegisterAsync(20, Stage.None);

        await versions.PromoteAsync("price", 2, Stage.Production, "tester", new(), default);
        Assert.Equal(20, await ScoreProductionAsync());
        await versions.RollbackAsync("price", "tester");
        Assert.Equal(10, await ScoreProductionAsync());
    }

    [Fact]
    public async Task NothingSendsTrafficToADamagedVersion()
    {
        var first = await RegisterAsync(10, Stage.Production);
        await RegisterAsync(20, Stage.Production);
        home.Write($"artifacts/{first.Artifact!.Key}", "damaged");
        var revision = await registry.GetRevisionAsync();

        Func<Task>[] changes =
        [
            () => versions.PromoteAsync("price", 1, Stage.Production, "tester", new(), default),
            () => versions.RollbackAsync("price", "tester"),
            () => versions.SetAliasAsync("price", "champion", 1, "tester", force: false),
        ];
        foreach (var change in changes)
        {
            var error = await Assert.ThrowsAsync<VersionLoadException>(change);
            Assert.Matches("Version 1 of model 'price' cannot be loaded.*checksum", error.Message);
        }

        Assert.Equal(revision, await registry.GetRevisionAsync());
    }

    [Fact]
    public async Task ADamagedVersionCanBeArchived()
    {
        var version = await RegisterAsync(10, Stage.Production);
        home.Write($"artifacts/{version.Artifact!.Key}", "damaged");
        Assert.True((await versions.PromoteAsync("price", 1, Stage.Archived, "tester", new(), default)).Move.Changed);
    }

    [Fact]
    public async Task AFileThatIsNoModelIsNotRegistered()
    {
        await Assert.ThrowsAsync<InvalidModelException>(
            () => versions.RegisterAsync(new NewVersion("price"), "not a model"u8.ToArray(), "tester"));
        Assert.Empty(await registry.Models.ListAsync());
    }

    private async Task<ModelVersion> RegisterAsync(double prediction, Stage stage)
    {
        var builder = new ModelBuilder();
        var model = builder.Build(ModelOutput.Regression(builder.Constant(prediction)));
        var version = new NewVersion("price") { Stage = stage };
        return (await versions.RegisterAsync(version, ModelFile.Write(model), "tester")).Version;
    }

    private async Task<double> ScoreProductionAsync()
    {
        var loaded = await versions.LoadAsync(ModelUri.Parse("models:/price/Production"));
        using var batch = new Batch(loaded.Model.Schema);
        batch.AddRows();
        using var predictions = loaded.Scorer.Score(batch);
        return predictions.Values[0];
    }
}
