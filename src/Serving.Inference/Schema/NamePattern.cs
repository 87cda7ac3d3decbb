namespace Serving.Inference.Schema;

/// <summary>A column's name as a flag gives it: in any letter case, and with a star for any start or end.</summary>
public static class NamePattern
{
    public static bool IsPattern(string text) => text.StartsWith('*') || text.EndsWith('*');

    public static bool Matches(string pattern, string name)
    {
        var (stem, folded) = (CellText.Fold(pattern.Trim('*')), CellText.Fold(name));
        return name == pattern || (pattern.StartsWith('*'), pattern.EndsWith('*')) switch
        {
            (true, true) => folded.Contains(stem, StringComparison.Ordinal),
            (true, false) => folded.EndsWith(stem, StringComparison.Ordinal),
            (false, true) => folded.StartsWith(stem, StringComparison.Ordinal),
            _ => folded == stem,
        };
    }
}
