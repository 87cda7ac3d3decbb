using System.Buffers.Binary;
using System.Text;
using System.Text.Json;
using Serving.Common;
using Serving.Inference.Schema;

namespace Serving.Formats.CatBoost;

/// <summary>
/// The parts of a .cbm file: a signature, then FlatBuffers that each follow their size. The first holds the features
/// and the trees, and the rest hold the tables of target statistics. Field numbers are those of CatBoost's model.fbs.
/// </summary>
internal sealed class CatBoostFile
{
    public const string Name = "CatBoost";

    private const string Version = "FlabuffersModel_v1";
    private const string TablesPart = "static_provider_v1";
    private const byte MissingAsTrue = 2;

    private ReadOnlyMemory<byte> unread;

    public CatBoostFile(ReadOnlyMemory<byte> content)
    {
        Damage.Unless(Recognises(content.Span), "It does not begin as a .cbm file does.");
        Length = content.Length;
        unread = content[Signature.Length..];
        var core = ReadBuffer();
        var model = core.Table(1);
        RequireSupported(core, model);
        Metadata = core.Tables(2).ToDictionary(entry => entry.Text(0), entry => entry.Text(1));
        Categories = [.. model.Tables(4).Select(table => FeatureOf(table, 0, 1, 2) with { IsCategorical = true })];
        Numbers = [.. model.Tables(5).Select(NumberOf)];
        OneHots = [.. model.Tables(6).SelectMany(table => table.List<int>(1), OneHotOf)];
        Statistics = [.. model.Tables(7).Select(TargetStatistic.Read)];
        Trees = SavedTrees.Read(model);
        Damage.Unless(Trees.Dimension > 0 && Trees.Dimension <= Length, "It has an impossible number of outputs.");
        Scale = model.Scalar(14, absent: 1.0);
        Biases = model.List<double>(16) is [_, ..] biases
            ? biases
            : [.. Enumerable.Repeat(model.Scalar<double>(15), Trees.Dimension)];
        Damage.Unless(Biases.Length == Trees.Dimension, "It has another number of biases than of outputs.");
        Tables = core.Texts(3).Contains(TablesPart) ? ReadTables() : [];
    }

    public int Length { get; }

    public Dictionary<string, string> Metadata { get; }

    public CatBoostFeature[] Categories { get; }

    public CatBoostFeature[] Numbers { get; }

    public OneHotSplit[] OneHots { get; }

    public TargetStatistic[] Statistics { get; }

    public Dictionary<StatisticSource, StatisticTable> Tables { get; }

    public SavedTrees Trees { get; }

    public double Scale { get; }

    public double[] Biases { get; }

    private static ReadOnlySpan<byte> Signature => "CBM1"u8;

    public static bool Recognises(ReadOnlySpan<byte> content) => content.StartsWith(Signature);

    /// <summary>A member of the metadata that is JSON, such as <c>params</c>, or null where it is absent.</summary>
    public JsonElement? Setting(string key, params string[] path) => Metadata.TryGetValue(key, out var json)
        ? path.Aggregate((JsonElement?)PythonJson.Parse(Encoding.UTF8.GetBytes(json)), (at, step) => at?.Optional(step))
        : null;

    private static void RequireSupported(FlatTable core, FlatTable model)
    {
        var refusals = new Refusals(Name);
        foreach (var (field, kind) in new[] { (12, "text"), (18, "embedding") })
        {
            if (model.Tables(field).Select(table => FeatureOf(table, 0, 1, 2).Name).ToList() is [_, ..] names)
            {
                refusals.Add($"{kind} features ({UserText.List(names)})");
            }
        }

        refusals.ThrowIfAny("Train it without them, or with numbers or categories made from them.");
        Damage.Unless(model.Tables(13).Length == 0, "It has features made from texts, but no texts.");
        if (core.Text(0) != Version)
        {
            refusals.Add($"the format {UserText.Quote(core.Text(0))}");
        }

        foreach (var part in core.Texts(3).Where(part => part != TablesPart))
        {
            refusals.Add($"the part {UserText.Quote(part)}");
        }

        refusals.ThrowIfAny("Save it with a release of CatBoost 1.");
    }

    private static CatBoostFeature FeatureOf(FlatTable table, int indexField, int positionField, int nameField)
    {
        var position = table.Scalar(positionField, absent: -1);
        var name = table.Text(nameField) is { Length: > 0 } given ? given : CellText.Format(position);
        return new(name, position) { Index = table.Scalar(indexField, absent: -1) };
    }

    private static CatBoostFeature NumberOf(FlatTable table) => FeatureOf(table, 1, 2, 4) with
    {
        Borders = table.List<float>(3),
        MissingIsHighest = table.Flag(0) && table.Scalar<byte>(5) == MissingAsTrue,
    };

    private static OneHotSplit OneHotOf(FlatTable table, int hash) => new(table.Scalar(0, absent: -1), hash);

    private Dictionary<StatisticSource, StatisticTable> ReadTables()
    {
        var tables = new Dictionary<StatisticSource, StatisticTable>();
        for (var count = ReadSize(); count > 0; count--)
        {
            var table = new StatisticTable(ReadBuffer());
            tables[table.Source] = table;
        }

        return tables;
    }

    private FlatTable ReadBuffer()
    {
        var size = ReadSize();
        Damage.Unless(size <= unread.Length, "It ends too soon.");
        var buffer = unread[..size];
        unread = unread[size..];
        return FlatTable.Root(buffer);
    }

    private int ReadSize()
    {
        Damage.Unless(BinaryPrimitives.TryReadInt32LittleEndian(unread.Span, out var size), "It ends too soon.");
        Damage.Unless(size >= 0, "It gives an impossible size.");
        unread = unread[sizeof(int)..];
        return size;
    }
}
