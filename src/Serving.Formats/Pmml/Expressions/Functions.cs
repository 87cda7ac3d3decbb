using Serving.Formats.Pmml.Fields;
using Serving.Inference.Steps;

namespace Serving.Formats.Pmml.Expressions;

/// <summary>PMML's built-in functions. Each works in doubles and then rounds its result to its type.</summary>
internal static class Functions
{
    public static Value Apply(Call call) => Arithmetic(call) ?? Real(call) ?? Aggregate(call) ?? Logic(call)
        ?? TextFunctions.Apply(call) ?? Value.Refuse(call.Graph, call.Description);

    private static Value? Arithmetic(Call call)
    {
        var type = call.NumberType;
        Value Binary(Func<Term, Term, Term> function)
        {
            var operands = call.Numbers(2, 2);
            return Typed(function(operands[0], operands[1]), type);
        }

        return call.Name switch
        {
            "+" => Binary((x, y) => x + y),
            "-" => Binary((x, y) => x - y),
            "*" => Binary((x, y) => x * y),
            "/" when type == DataType.Integer =>
                Partial(call, Binary((x, y) => (x / y).Apply(Operation.Truncate).MissingWhere(y.Is(0)))),
            "/" when call.Graph.ValueOf(call.Numbers(2, 2)[1]) is not (null or 0) => Binary((x, y) => x / y),
            "/" => Partial(call, Binary((x, y) => x / y)),
            "modulo" => Partial(call, Binary((x, y) => x - ((x / y).Apply(Operation.Floor) * y))),
            "pow" => Partial(call, Binary((x, y) => x.Apply(Operation.Power, y))),
            "threshold" => Binary((x, y) => y.Below(x)),
            "abs" => Typed(call.X.Apply(Operation.Abs), type),
            "rint" => Typed(call.X.Apply(Operation.RoundHalfToEven), type),
            "floor" => Typed(call.X.Apply(Operation.Floor), DataType.Integer),
            "ceil" => Typed(call.X.Apply(Operation.Ceiling), DataType.Integer),
            "round" => Typed(call.X.Round(), DataType.Integer),
            _ => null,
        };
    }

    private static Value? Real(Call call)
    {
        Term? result = call.Name switch
        {
            "exp" => call.X.Exp(),
            "expm1" => ExpMinusOne(call.X),
            "ln" => call.X.Apply(Operation.Log),
            "ln1p" => LogOfOnePlus(call.X),
            "log10" => call.X.Apply(Operation.Log10),
            "sqrt" => call.X.Apply(Operation.Sqrt),
            "sin" => call.X.Apply(Operation.Sin),
            "cos" => call.X.Apply(Operation.Cos),
            "tan" => call.X.Apply(Operation.Sin) / call.X.Apply(Operation.Cos),
            "asin" => (call.X / ((1 - call.X) * (call.X + 1)).Apply(Operation.Sqrt)).Apply(Operation.Atan),
            "acos" => ((1 - call.X) / (call.X + 1)).Apply(Operation.Sqrt).Apply(Operation.Atan) * 2,
            "atan" => call.X.Apply(Operation.Atan),
            "sinh" => (ExpMinusOne(call.X) - ExpMinusOne(-call.X)) / 2,
            "cosh" => (call.X.Exp() + (-call.X).Exp()) / 2,
            "tanh" => call.X.Apply(Operation.Tanh),
            "hypot" => Term.Sum(call.Numbers(2, 2).Select(x => x * x)).Apply(Operation.Sqrt),
            "stdNormalCDF" => call.X.Apply(Operation.NormalCdf),
            "stdNormalIDF" => call.X.Apply(Operation.NormalQuantile),
            "normalCDF" when call.Numbers(3, 3) is [var x, var mean, var deviation] =>
                ((x - mean) / deviation).Apply(Operation.NormalCdf),
            _ => null,
        };
        return result is null ? null : Partial(call, Typed(result.Value, Fractional(call.NumberType)));
    }

    // These leave out the arguments that are missing.
    private static Value? Aggregate(Call call)
    {
        Term Reduce(Operation operation) =>
            call.Numbers(1).Aggregate((all, x) => all.Apply(operation, x).IfMissing(all).IfMissing(x));

        var type = call.NumberType;
        return call.Name switch
        {
            "min" => Typed(Reduce(Operation.Min), type),
            "max" => Typed(Reduce(Operation.Max), type),
            "sum" => Typed(Reduce(Operation.Add), type),
            "product" => Typed(Reduce(Operation.Multiply), type),
            "avg" => Typed(
                Reduce(Operation.Add) / Term.Sum(call.Numbers(1).Select(x => !x.IsMissing)), Fractional(type)),
            "median" => Typed(call.Graph.Add(new MedianStep(Graph.Columns(call.Numbers(1)), []))[0], Fractional(type)),
            _ => null,
        };
    }

    private static Value? Logic(Call call)
    {
        Term? result = call.Name switch
        {
            "isMissing" => call.Take(1, 1)[0].Term.IsMissing,
            "isNotMissing" => !call.Take(1, 1)[0].Term.IsMissing,
            "equal" => AreEqual(call, call.Take(2, 2)[1]),
            "notEqual" => !AreEqual(call, call.Take(2, 2)[1]),
            "isIn" => IsIn(call),
            "isNotIn" => !IsIn(call),
            "lessThan" => Compare(call, (x, y) => x.Below(y)),
            "lessOrEqual" => Compare(call, (x, y) => x.AtMost(y)),
            "greaterThan" => Compare(call, (x, y) => y.Below(x)),
            "greaterOrEqual" => Compare(call, (x, y) => y.AtMost(x)),
            "and" => call.Numbers(1).Aggregate((all, x) => all & x),
            "or" => call.Numbers(1).Aggregate((any, x) => any | x),
            "not" => !call.X,
            _ => null,
        };
        return result is null ? null : new Value(result.Value, DataType.Boolean);
    }

    private static Term IsIn(Call call)
    {
        var (value, members) = (call.Take(2)[0], call.Arguments[1..]);
        return members.All(member => member.Literal is not null)
            ? value.Term.IsIn(members.Select(member => value.Code(member.Literal!, call.Source)))
            : members.Select(member => AreEqual(call, member)).Aggregate((any, equal) => any | equal);
    }

    private static Term AreEqual(Call call, Value other)
    {
        var value = call.Arguments[0];
        if (value.Type != DataType.String)
        {
            return value.Term.Is(Comparable(other, value, call));
        }

        var (first, second) = Value.Unify(value, other, call.Source);
        return first.Term.Is(second.Term);
    }

    private static Term Compare(Call call, Func<Term, Term, Term> comparison)
    {
        var (first, second) = (call.Take(2, 2)[0], call.Arguments[1]);
        return first.Type == DataType.String
            ? call.Graph.Refuse($"{call.Description} on text")
            : comparison(first.Term, Comparable(second, first, call));
    }

    // What is compared with a float is read as a float.
    private static Term Comparable(Value value, Value with, Call call) =>
        value is { Type: DataType.String, Literal: { } text }
            ? call.Graph.Constant(with.Code(text, call.Source))
            : value.Number(call.Source).In(with.Type == DataType.Float).In(false);

    private static Value Typed(Term term, DataType type) => new(term.In(type == DataType.Float).In(false), type);

    private static DataType Fractional(DataType type) => type == DataType.Integer ? DataType.Double : type;

    // No result from arguments that are all present is an invalid value, not a missing one.
    private static Value Partial(Call call, Value result) => result with
    {
        Fault = call.Numbers(1).Aggregate(result.Term.IsMissing, (fault, x) => x.IsMissing.Choose(0, fault)),
    };

    // Near 0, both take out the error of rounding next to 1 by dividing by the same error.
    private static Term LogOfOnePlus(Term x)
    {
        var (sum, log) = (x + 1, (x + 1).Apply(Operation.Log));
        return x.Apply(Operation.Abs).Below(0.5).Choose(sum.Is(1).Choose(x, log * x / (sum - 1)), log);
    }

    private static Term ExpMinusOne(Term x)
    {
        var (power, plain) = (x.Exp(), x.Exp() - 1);
        var corrected = power.Is(1).Choose(x, plain * x / power.Apply(Operation.Log));
        return x.Apply(Operation.Abs).Below(0.5).Choose(corrected, plain);
    }
}
