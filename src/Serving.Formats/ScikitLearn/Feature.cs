using Serving.Inference;
using Serving.Inference.Steps;

namespace Serving.Formats.ScikitLearn;

/// <summary>A column of the model, with what is known of its values. Arithmetic on it adds steps.</summary>
internal sealed record Feature(ModelBuilder Builder, int Column)
{
    /// <summary>The one input that it comes from, if there is one.</summary>
    public RawInput? Input { get; init; }

    /// <summary>Whether it is that input as it was sent, or as it was imputed, and so may be text.</summary>
    public bool IsRaw { get; init; }

    public bool MayBeMissing { get; init; }

    public bool MayBeInfinite { get; init; }

    /// <summary>Whether it is known to be small, as an encoder's output is.</summary>
    public bool IsBounded { get; init; }

    /// <summary>Every value that it can have, if it is an encoder's code.</summary>
    public double[]? Levels { get; init; }

    /// <summary>Whether NumPy holds it in 32 bits.</summary>
    public bool IsFloat { get; init; }

    /// <summary>Whether its last digit depends on the processor or the order of a sum, in the library itself.</summary>
    public bool IsInexact { get; init; }

    /// <summary>In a sparse matrix, the column that is zero where no entry is stored.</summary>
    public int? Stored { get; init; }

    public Feature IsMissing => Apply(Operation.IsMissing).AsTruth();

    public Feature Abs => Apply(Operation.Abs);

    public Feature Exp => Apply(Operation.Exp) with { MayBeInfinite = true, IsInexact = true };

    public Feature Log => Apply(Operation.Log).Unchecked() with { IsInexact = true };

    public static Feature operator +(Feature x, Feature y) => x.Apply(Operation.Add, y);

    public static Feature operator -(Feature x, Feature y) => x.Apply(Operation.Subtract, y);

    public static Feature operator *(Feature x, Feature y) => x.Apply(Operation.Multiply, y);

    public static Feature operator /(Feature x, Feature y) => x.Apply(Operation.Divide, y);

    public static Feature operator +(Feature x, double y) => x + x.Constant(y);

    public static Feature operator -(Feature x, double y) => x - x.Constant(y);

    public static Feature operator -(double x, Feature y) => y.Constant(x) - y;

    public static Feature operator *(Feature x, double y) => x * x.Constant(y);

    public static Feature operator /(Feature x, double y) => x / x.Constant(y);

    public static Feature operator -(Feature x) => x.Apply(Operation.Negate);

    public Feature Constant(double value) => new(Builder, Builder.Constant(value)) { IsBounded = true };

    public Feature Apply(Operation operation, params Feature[] others)
    {
        Feature[] operands = [this, .. others];
        return From(Builder.Apply(operation, [.. operands.Select(operand => operand.Column)]), operands);
    }

    /// <summary>A column that a step has made of some features.</summary>
    public static Feature From(int column, IReadOnlyList<Feature> operands)
    {
        var inputs = operands.Select(operand => operand.Input).OfType<RawInput>().Distinct().Take(2).ToList();
        return new(operands[0].Builder, column)
        {
            Input = inputs is [var only] ? only : null,
            MayBeMissing = operands.Any(operand => operand.MayBeMissing),
            MayBeInfinite = operands.Any(operand => operand.MayBeInfinite),
            IsInexact = operands.Any(operand => operand.IsInexact),
        };
    }

    public Feature Is(double value) => Apply(Operation.Equal, Constant(value));

    public Feature Below(double bound) => Apply(Operation.Less, Constant(bound));

    public Feature Above(double bound) => Constant(bound).Apply(Operation.Less, this);

    public Feature AtLeast(double bound) => Constant(bound).Apply(Operation.LessOrEqual, this);

    public Feature Choose(Feature whenTrue, Feature whenFalse) => Apply(Operation.If, whenTrue, whenFalse);

    public Feature Choose(double whenTrue, Feature whenFalse) => Choose(Constant(whenTrue), whenFalse);

    public Feature Clip(double least, double most) =>
        Apply(Operation.Max, Constant(least)).Apply(Operation.Min, Constant(most));

    public Feature OrElse(double value) => Apply(Operation.Coalesce, Constant(value)) with { MayBeMissing = false };

    public Feature ToFloat() =>
        IsFloat ? this : this with { Column = Apply(Operation.RoundToFloat).Column, IsFloat = true };

    /// <summary>For a result that may be NaN or infinite although its operands were not.</summary>
    public Feature Unchecked() => this with { MayBeMissing = true, MayBeInfinite = true };

    /// <summary>For a result that is always a small number, such as 1 or 0.</summary>
    public Feature AsTruth() => new(Builder, Column) { Input = Input, IsBounded = true };

    /// <summary>Whether a sparse matrix has no entry here.</summary>
    public Feature IsAbsent(Estimator reader) => Stored is { } stored
        ? (this with { Column = stored }).Is(0).OrElse(0)
        : throw reader.Unsupported(
            "a sparse matrix of which it cannot be told which zeros are stored",
            "Make the step before it give a dense array.");

    /// <summary>Rejects the rows in which this is true.</summary>
    public void Reject(string reason) => Builder.Add(new CheckStep([Column], Input?.Name, reason));

    /// <summary>Offers its input an example value, if it is that input.</summary>
    public void Suggest(double value, bool isNeeded = false) => (IsRaw ? Input : null)?.Suggest(value, isNeeded);
}
