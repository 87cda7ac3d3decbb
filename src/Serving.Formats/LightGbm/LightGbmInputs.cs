using Serving.Common;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats.LightGbm;

/// <summary>A feature as the file's header describes it.</summary>
/// <param name="Info">Its range as <c>[0:9]</c>, its codes as <c>0:1:2</c>, or <c>none</c> if it was constant.</param>
internal sealed record LightGbmFeature(string Name, string Info, bool IsCategorical)
{
    public bool IsUnused => Info == "none";
}

/// <summary>Works out the inputs from the features and the lists of pandas categories.</summary>
internal sealed class LightGbmInputs
{
    private readonly LightGbmFeature[] features;
    private readonly string[][] lists;

    public LightGbmInputs(LightGbmText text, ImportContext context)
    {
        features = ReadFeatures(text);
        lists = text.PandasCategories;
        context.Heed(ImportFlag.CategoryColumns);
        var owners = new ListOwners(features, lists, TextFeatures(context));
        var named = context.Options.CategoryColumns;
        var candidates = named.Count > 0 ? owners.Given(FeaturesNamed(named)) : owners.Likeliest();
        Fields = [.. features.Zip(candidates, FieldOf)];
        OtherOwners = named.Count > 0
            ? []
            : [.. owners.Others(candidates).Select(other => Array.ConvertAll(other, feature => Fields[feature].Name))];
    }

    public InputField[] Fields { get; }

    /// <summary>Other sets of columns that the lists could belong to.</summary>
    public string[][] OtherOwners { get; }

    public bool IsPositional => features.Index().All(feature => feature.Item.Name == $"Column_{feature.Index}");

    public string[] Notes => CategoryCodes.Note(
        [.. NamesOf(InputType.Number).Intersect(features.Where(each => each.IsCategorical).Select(each => each.Name))]);

    public string[] Warnings => OtherOwners.Length == 0
        ? []
        : [
            "LightGBM does not save which columns its lists of pandas categories belong to. They were given to " +
            $"{UserText.List(NamesOf(InputType.Category))}, but could be those of {UserText.List(OtherOwners[0])}. " +
            $"Name the columns that had the category type in {ImportFlag.CategoryColumns}.",
        ];

    private static LightGbmFeature[] ReadFeatures(LightGbmText text)
    {
        var (names, infos) = (text.Header.Words("feature_names"), text.Header.Words("feature_infos"));
        Damage.Unless(
            names.Length == text.Header.Integer("max_feature_idx") + 1L && infos.Length == names.Length,
            "It has another number of feature names than of features.");
        var declared = text.DeclaredCategorical.ToHashSet();
        bool IsCategorical(int index) =>
            infos[index] == "none" ? declared.Contains($"{index}") : infos[index][0] != '[';
        return [.. names.Select((name, index) => new LightGbmFeature(name, infos[index], IsCategorical(index)))];
    }

    private string[] NamesOf(InputType type) =>
        [.. Fields.Where(field => field.Type == type).Select(field => field.Name)];

    private InputSchema ByName() =>
        new(features.Select(feature => new InputField(feature.Name))) { UnderscoresMatchSpaces = true };

    // LightGBM takes text only as a pandas category.
    private HashSet<int> TextFeatures(ImportContext context)
    {
        var texts = context.DeclaredTypes?.Where(column => column.Value == ColumnType.Text).ToList() ?? [];
        var schema = texts.Count > 0 && lists.Length > 0 ? ByName() : null;
        return schema is null ? [] : [.. texts.Select(column => schema.IndexOf(column.Key))];
    }

    private int[] FeaturesNamed(IReadOnlyList<string> names)
    {
        int[] named = [.. InputPreparation.Find(ByName(), names, ImportFlag.CategoryColumns).Order()];
        return named.Length == lists.Length ? named : throw new InvalidInputException(
            $"{ImportFlag.CategoryColumns} names {UserText.Count(named.Length, "column")}, but the model has " +
            $"{UserText.Count(lists.Length, "list")} of pandas categories. Name every column that had the category " +
            "type, ordered or not, and no other.");
    }

    private InputField FieldOf(LightGbmFeature feature, List<int> candidates) => candidates is [ListOwners.NoList]
        ? new(feature.Name) { AcceptsBooleans = feature.Info is "[0:1]" or "none" }
        : new(feature.Name, InputType.Category)
        {
            Categories = [.. candidates.Where(list => list >= 0).SelectMany(list => lists[list]).Distinct()],
            UnseenCategories = UnseenCategoryRule.Missing,
        };
}
