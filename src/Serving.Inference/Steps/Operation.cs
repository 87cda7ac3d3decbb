namespace Serving.Inference.Steps;

/// <summary>
/// What an expression computes. True is 1 and false is 0, and a missing operand gives a missing result unless a
/// member says otherwise. Model files store these numbers, whose hundreds are the number of operands.
/// </summary>
public enum Operation
{
    Negate = 100,
    Abs = 101,
    Sqrt = 102,
    Exp = 103,
    Log = 104,
    Log10 = 105,
    Floor = 106,
    Ceiling = 107,
    Truncate = 108,
    RoundHalfToEven = 109,
    Tanh = 110,

    /// <summary>The nearest single-precision number.</summary>
    RoundToFloat = 111,
    Not = 112,

    /// <summary>Never missing.</summary>
    IsMissing = 113,

    /// <summary>The chance that a standard normal variable is at most the operand: the probit link's inverse.</summary>
    NormalCdf = 114,
    Sin = 115,
    Cos = 116,
    Atan = 117,

    /// <summary>The inverse of <see cref="NormalCdf"/>.</summary>
    NormalQuantile = 118,

    Add = 200,
    Subtract = 201,
    Multiply = 202,
    Divide = 203,
    Power = 204,
    Min = 205,
    Max = 206,
    Equal = 207,
    Less = 208,
    LessOrEqual = 209,

    /// <summary>False if either operand is false, even when the other is missing.</summary>
    And = 210,

    /// <summary>True if either operand is true, even when the other is missing.</summary>
    Or = 211,

    /// <summary>The first operand, or the second where the first is missing.</summary>
    Coalesce = 212,

    /// <summary>The second operand where the first is true, and the third where it is false.</summary>
    If = 300,
}

internal static class OperationExtensions
{
    public static int OperandCount(this Operation operation) => (int)operation / 100;
}
