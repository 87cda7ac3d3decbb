using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Tables;

namespace Serving.Training.Data;

/// <summary>Finds the target, settles the task, and refuses a target that cannot be learnt.</summary>
internal static class TargetReader
{
    private const int FewestRows = 10;
    private const int MostInferredClasses = 10;
    private const int FewestRowsPerInferredClass = 3;
    private const int MostClasses = 1000;

    public static Target Read(Table table, TrainingOptions options)
    {
        var column = Find(table, options.Target);
        var name = UserText.Quote(column.Name);
        var values = new TargetValues(column);
        RequireVariety(name, values);
        NumberRange.Require(column.Name, values.Values);
        var (task, reason) = options.Task is { } given ? (given, "it was asked for") : Infer(name, values, options);
        if (task == TrainingTask.Regression)
        {
            RequireNumbers(name, values);
            return new Target(column.Name, task, reason, [], values.Values);
        }

        RequireClasses(name, values, task);
        var classes = values.Values.Select(value => double.IsNaN(value) ? value : values.Distinct.BinarySearch(value));
        return new Target(column.Name, task, reason, [.. values.Distinct.Select(values.Spell)], [.. classes]);
    }

    private static TableColumn Find(Table table, string name)
    {
        if (table.Columns.FirstOrDefault(column => column.Name == name) is { } found)
        {
            return found;
        }

        if (table.Columns.Where(column => CellText.Fold(column.Name) == CellText.Fold(name)).ToList() is [var only])
        {
            return only;
        }

        var names = table.Columns.Select(column => column.Name).ToList();
        var advice = UserText.Nearest(name, names) is { } nearest
            ? $"Did you mean {UserText.Quote(nearest)}?"
            : $"Its columns are {UserText.List(names, most: 40)}.";
        throw new InvalidInputException($"The data has no column {UserText.Quote(name)} to predict. {advice}");
    }

    private static (TrainingTask, string) Infer(string name, TargetValues values, TrainingOptions options)
    {
        var count = values.Distinct.Length;
        if (count == 2)
        {
            return (TrainingTask.Binary, $"{name} has two values");
        }

        if (values.Type != InputType.Number)
        {
            return (TrainingTask.Multiclass, $"{name} has {UserText.Count(count, "different text")}");
        }

        if (Identifiers.AreRowNumbers(values.Values))
        {
            throw new InvalidInputException(
                $"The target {name} looks like an identifier: it numbers the rows one by one. " +
                "Choose another target, or give --task regression if it is a quantity.");
        }

        var couldBeClasses = count <= MostInferredClasses
            && count * FewestRowsPerInferredClass <= values.Count
            && values.Distinct.All(double.IsInteger);
        return (couldBeClasses, options.Algorithm) switch
        {
            (false, _) => (TrainingTask.Regression, $"{name} has {UserText.Count(count, "different number")}"),
            (_, Algorithm.Linear) => (TrainingTask.Regression, $"{name} holds numbers and the algorithm is linear"),
            _ => (TrainingTask.Multiclass, $"{name} has only {count} different whole numbers"),
        };
    }

    private static void RequireVariety(string name, TargetValues values)
    {
        if (values.Distinct is [var only] && values.Count > 1)
        {
            throw new InvalidInputException(
                $"The target {name} has only one class or value, {UserText.Quote(values.Spell(only))}, so there is " +
                "nothing to learn. Add rows with another outcome, or choose another target.");
        }

        if (values.Count < FewestRows)
        {
            throw new InvalidInputException(
                $"There are too few rows: the target {name} has a value in {UserText.Count(values.Count, "row")}, " +
                $"and training needs at least {FewestRows}. Add rows, or choose another target.");
        }
    }

    private static void RequireNumbers(string name, TargetValues values)
    {
        if (values.Type == InputType.Category)
        {
            var example = FirstWord(values) ?? values.Spell(values.Distinct[0]);
            throw new InvalidInputException(
                $"A regression needs numbers, but the target {name} holds text such as {UserText.Quote(example)}. " +
                "Correct those cells, or leave out --task to predict classes.");
        }
    }

    private static void RequireClasses(string name, TargetValues values, TrainingTask task)
    {
        var count = values.Distinct.Length;
        if ((task == TrainingTask.Binary) != (count == 2))
        {
            throw new InvalidInputException(
                $"The task {Trainer.NameOf(task)} needs {(count == 2 ? "three or more" : "two")} classes, but the " +
                $"target {name} has {count}: {UserText.List([.. values.Distinct.Select(values.Spell)])}. " +
                "Leave out --task to have it inferred.");
        }

        var numbers = values.Distinct.Count(value => CellText.TryParseNumber(values.Spell(value), out _));
        if (numbers > MostInferredClasses * (count - numbers) && task == TrainingTask.Multiclass
            && FirstWord(values) is { } word)
        {
            throw new InvalidInputException(
                $"The target {name} holds numbers, but also text such as {UserText.Quote(word)}. " +
                "Correct those cells, or leave them empty.");
        }

        if (count > MostClasses || count * 2 > values.Count)
        {
            var advice = values.Type == InputType.Number
                ? "Use --task regression to predict it as a number."
                : "It looks like an identifier or free text. Choose another target, or group its values.";
            throw new InvalidInputException(
                $"The target {name} has {UserText.Count(count, "different value")} in " +
                $"{UserText.Count(values.Count, "row")}, too many to be classes. {advice}");
        }
    }

    private static string? FirstWord(TargetValues values) => values.Type == InputType.Category
        ? values.Distinct.Select(values.Spell).FirstOrDefault(text => !CellText.TryParseNumber(text, out _))
        : null;
}
