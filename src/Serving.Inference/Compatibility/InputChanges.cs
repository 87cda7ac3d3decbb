using Serving.Inference.Schema;
using static Serving.Inference.Compatibility.SignatureChange;

namespace Serving.Inference.Compatibility;

internal static class InputChanges
{
    public static IEnumerable<SignatureChange> Between(InputSchema current, InputSchema next) =>
        current.IsPositional && next.IsPositional ? ByPosition(current, next) : ByName(current, next);

    private static IEnumerable<SignatureChange> ByPosition(InputSchema current, InputSchema next) =>
        current.Fields.Length == next.Fields.Length
            ? current.Fields.Zip(next.Fields, Between).SelectMany(changes => changes)
            : [Break($"It takes {UserText.Count(next.Fields.Length, "input")}, not {current.Fields.Length}.")];

    private static IEnumerable<SignatureChange> ByName(InputSchema current, InputSchema next)
    {
        var places = current.Fields.Select(field => next.IndexOf(field.Name)).ToList();
        var kept = places.ToHashSet();
        var added = next.Fields.Where((_, place) => !kept.Contains(place)).Select(field => field.Name).ToList();
        var dropped = current.Fields.Where((_, index) => places[index] < 0).Select(field => field.Name).ToList();
        if (added.Count > 0)
        {
            yield return Break($"It needs {UserText.Count(added.Count, "new input")}: {UserText.List(added)}.");
        }

        if (dropped.Count > 0)
        {
            yield return Note(
                $"It does not read {UserText.List(dropped)}. Callers that name their columns may go on sending " +
                "more; those that send values by position must change.");
        }

        if (added.Count + dropped.Count == 0 && !places.SequenceEqual(places.Order()))
        {
            yield return Break("Its inputs are in another order, so values sent by position would be misread.");
        }

        var shared = current.Fields.Zip(places).Where(pair => pair.Second >= 0);
        foreach (var change in shared.SelectMany(pair => Between(pair.First, next.Fields[pair.Second])))
        {
            yield return change;
        }
    }

    private static IEnumerable<SignatureChange> Between(InputField current, InputField next)
    {
        var name = UserText.Quote(next.Name);
        if (current.Type == next.Type)
        {
            return current.Type == InputType.Category ? BetweenCategories(current, next) : [];
        }

        var message = $"Its input {name} is {Describe(next.Type)}, not {Describe(current.Type)}.";
        return [new(Breaking: current.Type != InputType.Boolean || !next.AcceptsBooleans, message)];
    }

    private static IEnumerable<SignatureChange> BetweenCategories(InputField current, InputField next)
    {
        var name = UserText.Quote(next.Name);
        if (next.Hashes is { AreAll: false })
        {
            yield return Note($"It keeps no full list of the categories in {name}, so they were not compared.");
            yield break;
        }

        var lost = LostCategories(current, next);
        var rejects = next.UnseenCategories == UnseenCategoryRule.Reject;
        if (lost.Count > 0)
        {
            // With none in common, every row would be scored as unknown.
            var breaks = rejects || lost.Count == (current.Hashes?.Known.Length ?? current.Categories.Length);
            yield return new(breaks, $"It {(rejects ? "refuses" : "does not know")} {UserText.List(lost)} in {name}.");
        }

        if (rejects && current.UnseenCategories != UnseenCategoryRule.Reject)
        {
            yield return Break($"It refuses a row with an unseen category in {name}, which is scored today.");
        }

        if (current.Hashes is null && next.Categories.Except(current.Categories).ToList() is [_, ..] gained)
        {
            yield return Note($"It also knows {UserText.List(gained)} in {name}.");
        }
    }

    private static List<string> LostCategories(InputField current, InputField next)
    {
        if (current.Hashes is { } hashes)
        {
            int HashOf(string category) => hashes.TryFind(category, out var hash) ? hash : CategoryHashes.Of(category);
            var kept = next.Hashes?.Known ?? next.Categories.Select(HashOf);
            return [.. hashes.Known.Except(kept).Select(CategoryHashes.NameOf)];
        }

        var known = new CategoryIndex(next);
        bool IsKept(string category) =>
            next.Hashes?.TryFind(category, out _) ?? known.Find(category) != CategoryIndex.NotFound;
        return [.. current.Categories.Where(category => !IsKept(category))];
    }

    private static string Describe(InputType type) => type switch
    {
        InputType.Number => "a number",
        InputType.Boolean => "true or false",
        _ => "a category",
    };
}
