using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database;

namespace Serving.Registry.Tests;

public sealed class PlainSqlTests : RegistryTest
{
    [Fact]
    public async Task PlainSqlReadsEveryColumnAndRelationAsEFDoes()
    {
        await FillAsync();
        await using var reading = await Registry.Database.Provider.BeginAsync(Access.Read, default);
        using var context = Registry.Database.Provider.CreateContext(reading.Connection);
        var transaction = reading.Inner;
        context.Database.UseTransaction(transaction);
        var expected = context.WholeModels().ToList();
        var expectedTokens = context.Tokens.ToList();
        var revision = context.Revision.Single().Number;

        Assert.Equal(revision, PlainSql.ReadRevision(transaction));
        Assert.Equal(
            Describe(context, expected, expectedTokens),
            Describe(context, PlainSql.ReadModels(transaction), PlainSql.ReadTokens(transaction)));
    }

    [Fact]
    public async Task TheProviderListsEveryMigration()
    {
        var found = await Registry.Database.ReadAsync(
            context => Task.FromResult(context.Database.GetMigrations().Count()), default);

        Assert.Equal(found, Registry.Database.Provider.MigrationTypes.Count);
    }

    // A line for each row, with the columns that EF's model has today.
    private static IEnumerable<string> Describe(DbContext context, List<ModelRow> models, List<TokenRow> tokens)
    {
        var versions = models.SelectMany(model => model.Versions).ToList();
        var aliases = models.SelectMany(model => model.Aliases).ToList();
        var tags = models.SelectMany(row => row.Tags).Concat<object>(versions.SelectMany(row => row.Tags));
        object[] rows = [.. models, .. versions, .. tags, .. aliases, .. tokens];
        var columns =
            from row in rows
            from column in context.Model.FindEntityType(row.GetType())!.GetProperties()
            where !column.IsShadowProperty()
            select (Column: column, Value: column.PropertyInfo!.GetValue(row));

        // A column that is never filled here could be left unread, unnoticed.
        Assert.All(columns.GroupBy(cell => cell.Column), cells => Assert.Contains(cells, cell => IsSet(cell.Value)));
        return columns.Select(cell => $"{cell.Column.DeclaringType.Name}.{cell.Column.Name} {Show(cell.Value)}")
            .Concat(aliases.Select(alias => $"{alias.Model.Name}@{alias.Name} {alias.Version.Id}"))
            .Concat(versions.Select(row => $"{row.Model.Name}/{row.Number} {row.Tags.Count}"))
            .Order();
    }

    private static bool IsSet(object? value) =>
        value is not null && !(value is ValueType && value.Equals(Activator.CreateInstance(value.GetType())));

    private static string Show(object? value) => value switch
    {
        byte[] bytes => Convert.ToHexString(bytes),
        DateTimeOffset time => $"{time:O}",
        _ => $"{value ?? "null"}",
    };

    private async Task FillAsync()
    {
        await RegisterAsync(Stage.Production);
        await RegisterAsync(Stage.Staging, "price");
        var annotation = new Annotation("By size", TagEdit.Setting(new Dictionary<string, string> { ["a"] = "b" }));
        await Registry.Catalogue.AnnotateAsync("price", annotation, CancellationToken.None);
        await Registry.Models.RegisterUnservableAsync(new("price"), "It is a pickle.", "tester");
        var version = new NewVersion("churn")
        {
            ModelFilePath = "serving.model",
            RunLink = "link",
            Original = [1, 2, 3],
            Source = "model.json",
            RunId = (await Registry.Runs.StartAsync("forest", "tester")).Id,
            Description = "Für März",
            Tags = new Dictionary<string, string> { ["format"] = "xgboost", ["empty"] = "" },
        };
        await Registry.Models.RegisterAsync(version, new byte[5], "author");
        await Registry.Stages.PromoteAsync("churn", 2, Stage.Production, "tester");
        await Registry.Stages.SetAliasAsync("churn", "champion", 2, "tester");
        await Registry.Stages.SetAliasAsync("price", "champion", 1, "tester");
        await Registry.Stages.PromoteAsync("churn", 1, Stage.Staging, "tester");
        await Registry.Traffic.SetCanaryAsync("churn", new Canary(1, 0.25), "tester");
        await Registry.Traffic.SetShadowAsync("churn", 1);
        await Registry.Models.SetReferenceAsync("churn", 2, new byte[7]);
        await Registry.Tokens.IssueAsync("billing", Role.Contribute, "tester");
    }
}
