using System.Data.Common;

namespace Serving.Registry.Database;

/// <summary>
/// These queries bypass EF: what a server reads as it starts, since EF takes longer to start than all the rest,
/// and what it polls. They are standard SQL for any provider, and tests hold them to EF's model: a column added to a
/// table that is read whole must be read here too.
/// </summary>
internal static class PlainSql
{
    public static long ReadRevision(DbTransaction transaction) =>
        transaction.Query("""SELECT "Number" FROM "Revision" """, row => row.GetInt64(0)).Single();

    public static List<(string Id, DateTimeOffset CreatedAt)> ReadUnfinishedJobs(DbTransaction transaction) =>
        transaction.Query(
            $"""
            SELECT "Id", "CreatedAt" FROM "Jobs" WHERE "State" IN ('{JobState.Queued}', '{JobState.Running}')
            ORDER BY "Position"
            """,
            row => (row.Text("Id")!, row.Time("CreatedAt")));

    public static int CountRunningJobs(DbTransaction transaction) =>
        CountJobs(transaction, $""" "State" = '{JobState.Running}' """);

    public static bool HasDueSchedules(DbTransaction transaction, DateTimeOffset now) => CountJobs(
        transaction, $""" "State" = '{JobState.Scheduled}' AND "NextAt" <= {now.ToUnixTimeMilliseconds()} """) > 0;

    public static RegistrySnapshot ReadSnapshot(DbTransaction transaction) => new(
        ReadRevision(transaction),
        ModelQueries.ToRecords(ReadModels(transaction)),
        new TokenSet([.. ReadTokens(transaction).Select(row => (row.Hash, row.ToRecord()))]));

    /// <summary>With their versions, tags and aliases.</summary>
    internal static List<ModelRow> ReadModels(DbTransaction transaction)
    {
        var models = transaction.Query("""SELECT * FROM "Models" """, ToModel);
        var modelsById = models.ToDictionary(model => model.Id);
        var versions = transaction.Query("""SELECT * FROM "Versions" """, row => ToVersion(row, modelsById));
        var versionsById = versions.ToDictionary(version => version.Id);
        var tags = transaction.Query("""SELECT * FROM "VersionTags" """, row => ToTag(row, versionsById));
        var aliases = transaction.Query("""SELECT * FROM "Aliases" """, row => ToAlias(row, versionsById));
        var modelTags = transaction.Query("""SELECT * FROM "ModelTags" """, row => ToModelTag(row, modelsById));
        modelTags.ForEach(tag => tag.Model.Tags.Add(tag));
        versions.ForEach(version => version.Model.Versions.Add(version));
        tags.ForEach(tag => tag.Version.Tags.Add(tag));
        aliases.ForEach(alias => alias.Model.Aliases.Add(alias));
        return models;
    }

    internal static List<TokenRow> ReadTokens(DbTransaction transaction) =>
        transaction.Query("""SELECT * FROM "Tokens" ORDER BY "Id" """, ToToken);

    private static int CountJobs(DbTransaction transaction, string condition) =>
        (int)transaction.Query($"""SELECT COUNT(*) FROM "Jobs" WHERE {condition}""", row => row.GetInt64(0)).Single();

    private static ModelRow ToModel(DbDataReader row) => new()
    {
        Id = row.Int32("Id"),
        Name = row.Text("Name")!,
        Description = row.Text("Description"),
        CreatedAt = row.Time("CreatedAt"),
        UpdatedAt = row.Time("UpdatedAt"),
        LastVersion = row.Int32("LastVersion"),
        Moves = row.Int64("Moves"),
        CanaryVersion = row["CanaryVersion"] is DBNull ? null : row.Int32("CanaryVersion"),
        CanaryShare = (double)row["CanaryShare"],
        ShadowShare = (double)row["ShadowShare"],
    };

    private static ModelTagRow ToModelTag(DbDataReader row, Dictionary<int, ModelRow> models) => new()
    {
        ModelId = row.Int32("ModelId"),
        Model = models[row.Int32("ModelId")],
        Key = row.Text("Key")!,
        Value = row.Text("Value")!,
    };

    private static VersionRow ToVersion(DbDataReader row, Dictionary<int, ModelRow> models) => new()
    {
        Id = row.Int32("Id"),
        ModelId = row.Int32("ModelId"),
        Model = models[row.Int32("ModelId")],
        Number = row.Int32("Number"),
        Stage = Enum.Parse<Stage>(row.Text("Stage")!),
        Move = row.Int64("Move"),
        Source = row.Text("Source"),
        RunId = row.Text("RunId"),
        Description = row.Text("Description"),
        RunLink = row.Text("RunLink"),
        Folder = row.Text("Folder"),
        WhyUnservable = row.Text("WhyUnservable"),
        ArtifactKey = row.Text("ArtifactKey"),
        ArtifactSha256 = row.Text("ArtifactSha256"),
        ArtifactSize = row["ArtifactSize"] as long?,
        OriginalKey = row.Text("OriginalKey"),
        OriginalSha256 = row.Text("OriginalSha256"),
        OriginalSize = row["OriginalSize"] as long?,
        ReferenceKey = row.Text("ReferenceKey"),
        ReferenceSha256 = row.Text("ReferenceSha256"),
        ReferenceSize = row["ReferenceSize"] as long?,
        CreatedBy = row.Text("CreatedBy")!,
        CreatedAt = row.Time("CreatedAt"),
        UpdatedAt = row.Time("UpdatedAt"),
    };

    private static VersionTagRow ToTag(DbDataReader row, Dictionary<int, VersionRow> versions) => new()
    {
        VersionId = row.Int32("VersionId"),
        Version = versions[row.Int32("VersionId")],
        Key = row.Text("Key")!,
        Value = row.Text("Value")!,
    };

    private static AliasRow ToAlias(DbDataReader row, Dictionary<int, VersionRow> versions)
    {
        var version = versions[row.Int32("VersionId")];
        return new() { ModelId = version.ModelId, Model = version.Model, Name = row.Text("Name")!, Version = version };
    }

    private static TokenRow ToToken(DbDataReader row) => new()
    {
        Id = row.Int32("Id"),
        Name = row.Text("Name")!,
        Role = Enum.Parse<Role>(row.Text("Role")!),
        Hash = (byte[])row["Hash"],
        CreatedAt = row.Time("CreatedAt"),
        CreatedBy = row.Text("CreatedBy")!,
    };

    private static int Int32(this DbDataReader row, string column) => row.GetInt32(row.GetOrdinal(column));

    private static long Int64(this DbDataReader row, string column) => row.GetInt64(row.GetOrdinal(column));

    private static string? Text(this DbDataReader row, string column) => row[column] as string;

    private static DateTimeOffset Time(this DbDataReader row, string column) =>
        DateTimeOffset.FromUnixTimeMilliseconds(row.Int64(column));
}
