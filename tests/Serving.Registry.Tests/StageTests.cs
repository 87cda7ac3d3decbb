using static Serving.Registry.Stage;

namespace Serving.Registry.Tests;

public sealed class StageTests : RegistryTest
{
    [Fact]
    public async Task APromotionArchivesTheStagesVersionAndIsRecorded()
    {
        await RegisterAsync(Production);
        await RegisterAsync(Staging);
        var move = await Registry.Stages.PromoteAsync("churn", 2, Production, "releaser");

        Assert.Equal((Staging, Production, 1), (move.From, move.Version.Stage, move.Archived.Single()));
        Assert.Equal([Archived, Production], await StagesAsync());
        Assert.Equal(
            [
                "tester Promotion 1 None>Production",
                "tester Promotion 2 None>Staging",
                "releaser Replacement 1 Production>Archived",
                "releaser Promotion 2 Staging>Production",
            ],
            (await Registry.Stages.GetHistoryAsync("churn")).Select(
                change => $"{change.Actor} {change.Kind} {change.Version} {change.FromStage}>{change.ToStage}"));
    }

    [Fact]
    public async Task PromotingAVersionToItsOwnStageDoesNothing()
    {
        await RegisterAsync(Production);
        Assert.False((await PromoteAsync(1, Production)).Changed);
        Assert.Single(await Registry.Stages.GetHistoryAsync("churn"));
    }

    [Fact]
    public async Task RepeatedRollbacksGoFurtherBackUntilNoneIsLeft()
    {
        await RegisterAsync(Production);
        await RegisterAsync(Production);
        await RegisterAsync(Production);

        Assert.Equal(2, await RollBackAsync());
        Assert.Equal(1, await RollBackAsync());
        Assert.Contains("before version 1", await FailsAsync(RegistryFailure.Conflict, RollBackAsync));
        Assert.Equal([Production, Archived, Archived], await StagesAsync());
    }

    [Fact]
    public async Task ARollbackNeverReturnsToAVersionThatWasRolledBack()
    {
        await RegisterAsync(Production);
        await RegisterAsync(Production);
        await RollBackAsync();
        await RegisterAsync(Production);

        Assert.Equal(1, await RollBackAsync());
        await FailsAsync(RegistryFailure.Conflict, RollBackAsync);
    }

    [Fact]
    public async Task ARollbackRefillsAnEmptiedProductionWithItsLastVersion()
    {
        await RegisterAsync(Production);
        await RegisterAsync(Production);
        await PromoteAsync(2, Archived);

        Assert.Equal(2, await RollBackAsync());
        Assert.Equal(1, await RollBackAsync());
    }

    [Fact]
    public async Task ARollbackToATargetThatHasChangedIsRefused()
    {
        await RegisterAsync(Production);
        await RegisterAsync(Production);
        var target = (await Registry.Stages.GetRollbackTargetAsync("churn")).Number;
        await RegisterAsync(Production);

        await FailsAsync(RegistryFailure.Conflict, () => Registry.Stages.RollbackAsync("churn", target, "tester"));
        Assert.Equal([Archived, Archived, Production], await StagesAsync());
    }

    [Fact]
    public async Task AnAliasIsSetMovedAndDeletedWithAHistory()
    {
        await RegisterAsync();
        await RegisterAsync();
        await Registry.Stages.SetAliasAsync("churn", "champion", 1, "tester");
        await Registry.Stages.SetAliasAsync("churn", "champion", 2, "tester");
        await Registry.Stages.SetAliasAsync("churn", "champion", 2, "tester");
        Assert.Equal(2, (await Registry.Models.ResolveAsync("churn", VersionSelector.ForAlias("champion"))).Number);

        await Registry.Stages.DeleteAliasAsync("churn", "champion", "tester");
        Assert.Null((await Registry.Models.GetAsync("churn")).Find(VersionSelector.ForAlias("champion")));
        var history = await Registry.Stages.GetHistoryAsync("churn");
        Assert.Equal([">1", "1>2", "2>"], history.Select(change => $"{change.FromVersion}>{change.ToVersion}"));
    }

    [Theory]
    [InlineData("Latest")]
    [InlineData("v2")]
    [InlineData("a.b")]
    public async Task AnAliasThatCouldBeMisreadIsRefused(string alias)
    {
        await RegisterAsync();
        await FailsAsync(RegistryFailure.Invalid, () => Registry.Stages.SetAliasAsync("churn", alias, 1, "tester"));
    }

    [Fact]
    public async Task AnAliasOfDigitsIsNotThatVersion()
    {
        await RegisterAsync();
        await RegisterAsync();
        await Registry.Stages.SetAliasAsync("churn", "2", 1, "tester");

        var model = await Registry.Models.GetAsync("churn");

        Assert.Equal(1, model.Resolve(ModelUri.Parse("models:/churn@2").Selector).Number);
        Assert.Equal(2, model.Resolve(ModelUri.Parse("models:/churn/2").Selector).Number);
    }

    [Fact]
    public async Task WhileTwoRegistriesPromoteEveryReadFindsOneProductionVersion()
    {
        await RegisterAsync(Production);
        await RegisterAsync();
        await RegisterAsync();
        using var other = await ModelRegistry.OpenAsync(Registry.Location);
        var promotions = Task.WhenAll(
            Task.Run(() => AlternateAsync(Registry, 1, 2)), Task.Run(() => AlternateAsync(other, 3, 2)));
        do
        {
            Assert.Single(await StagesAsync(), Production);
        }
        while (!promotions.IsCompleted);

        var changed = (await promotions).Sum();
        var history = await Registry.Stages.GetHistoryAsync("churn");
        Assert.Equal(1 + changed, history.Count(change => change.ToStage == Production));
        Assert.Equal(changed, history.Count(change => change.ToStage == Archived));
    }

    [Fact]
    public async Task TheRevisionGrowsOnlyWithChangesThatAServerFollows()
    {
        using var other = await ModelRegistry.OpenAsync(Registry.Location);
        await RegisterAsync(Stage.Production);
        await Registry.Tokens.IssueAsync("ci", Role.Read, "tester");
        Assert.Equal(2, await other.GetRevisionAsync());

        await Registry.Stages.PromoteAsync("churn", 1, Stage.Production, "tester");
        await Registry.Runs.StartAsync("run", "tester");
        var snapshot = await other.GetSnapshotAsync();
        Assert.Equal(2, snapshot.Revision);
        Assert.Equal(Stage.Production, snapshot.GetModel("churn").Versions.Single().Stage);
    }

    private static async Task<int> AlternateAsync(ModelRegistry registry, params int[] versions)
    {
        var changed = 0;
        for (var round = 0; round < 30; round++)
        {
            var move = await registry.Stages.PromoteAsync("churn", versions[round % 2], Production, "tester");
            changed += move.Changed ? 1 : 0;
        }

        return changed;
    }

    private Task<StageMove> PromoteAsync(int version, Stage stage) =>
        Registry.Stages.PromoteAsync("churn", version, stage, "tester");

    private async Task<int> RollBackAsync()
    {
        var target = await Registry.Stages.GetRollbackTargetAsync("churn");
        return (await Registry.Stages.RollbackAsync("churn", target.Number, "tester")).Version.Number;
    }
}
