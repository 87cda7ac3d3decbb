namespace Serving.Formats;

/// <summary>The names by which users give <see cref="ImportOptions"/>, and by which messages speak of them.</summary>
public static class ImportFlag
{
    public const string Labels = "--labels";
    public const string Targets = "--targets";
    public const string Threshold = "--threshold";
    public const string CategoryColumns = "--category-columns";
    public const string Missing = "--missing";
    public const string Floats = "--floats";
    public const string Integers = "--integers";
    public const string Verify = "--verify";
}
