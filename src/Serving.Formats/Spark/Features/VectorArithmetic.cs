using Serving.Common;
using Serving.Formats.Spark.Storage;
using Serving.Inference.Schema;
using Serving.Inference.Steps;

namespace Serving.Formats.Spark.Features;

/// <summary>The stages that compute from a vector and learn nothing. Each keeps Spark's order of operations.</summary>
internal static class VectorArithmetic
{
    public static FrameColumn Normalizer(Frame frame, Transform transform)
    {
        var (vector, values) = Complete(frame, transform);
        var norm = Norm(frame, values, transform.Stage.Number("p") ?? 2);
        var divisor = frame.Apply(Operation.If, norm, norm, frame.Builder.Constant(1));
        return vector.Computed(values.Select(value => new Element(frame.Apply(Operation.Divide, value, divisor))));
    }

    /// <summary>For x and y, the degree 2 gives x, x², y, xy and y².</summary>
    public static FrameColumn PolynomialExpansion(Frame frame, Transform transform)
    {
        var (vector, values) = Complete(frame, transform);
        var degree = transform.Stage.Parameter("degree")?.GetInt32() ?? 2;
        Damage.Unless(degree > 0, "A PolynomialExpansion has no degree.");
        var count = 1L;
        for (var feature = 1; feature <= values.Length; feature++)
        {
            count = count * (degree + (long)feature) / feature;
            LinearAlgebra.RequireSize(count - 1);
        }

        var products = new List<Element>();
        void Expand(int? factor, int features, int degreesLeft)
        {
            for (var feature = 0; feature < features && degreesLeft > 0; feature++)
            {
                var product = factor;
                for (var power = 1; power <= degreesLeft; power++)
                {
                    product = product is { } lower
                        ? frame.Apply(Operation.Multiply, lower, values[feature])
                        : values[feature];
                    products.Add(new Element(product.Value));
                    Expand(product, feature, degreesLeft - power);
                }
            }
        }

        Expand(null, values.Length, degree);
        return vector.Computed(products);
    }

    public static FrameColumn ElementwiseProduct(Frame frame, Transform transform)
    {
        var factors = transform.Stage.Vector("scalingVec");
        var elements = frame.Vector(transform.Input, factors.Length);
        return frame.Get(transform.Input).Computed(elements.Zip(
            factors, (element, factor) => element.Derive(frame.With(Operation.Multiply, element.Column, factor))));
    }

    // What NaN does to the other elements depends on whether Spark holds that row's vector as sparse.
    private static (FrameColumn Vector, int[] Values) Complete(Frame frame, Transform transform) =>
        frame.Get(transform.Input) is { IsVector: true, Elements.Length: > 0 } vector
            ? (vector, [.. vector.Elements.Select(element => frame.Require(element).Column)])
            : throw SparkImporter.Unsupported(
                $"a {transform.Stage.Class} of the vector {UserText.Quote(transform.Input)}, whose size is not saved",
                "Put a VectorAssembler or a VectorSizeHint before it.");

    private static int Norm(Frame frame, int[] values, double power)
    {
        var sizes = values.Select(value => frame.Apply(Operation.Abs, value));
        int Sum(Func<int, int> term) => frame.Fold(Operation.Add, sizes.Select(term));
        return power switch
        {
            1 => Sum(size => size),
            2 => frame.Apply(Operation.Sqrt, Sum(size => frame.Apply(Operation.Multiply, size, size))),
            double.PositiveInfinity => frame.Fold(Operation.Max, sizes),
            _ => frame.With(Operation.Power, Sum(size => frame.With(Operation.Power, size, power)), 1 / power),
        };
    }
}
