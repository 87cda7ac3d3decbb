using Microsoft.ML.OnnxRuntime;
using Serving.Benchmarks.Engines.Contenders;
using Serving.Benchmarks.Engines.Models;

namespace Serving.Benchmarks.Engines.Peers;

/// <summary>ONNX Runtime, with its input and output allocated and bound once for each size of batch.</summary>
internal sealed class OnnxRuntimePeer : LocalContender
{
    private readonly Ensemble ensemble;
    private readonly InferenceSession session;
    private readonly RunOptions run = new();
    private readonly Dictionary<int, (OrtIoBinding Binding, OrtValue Rows, OrtValue Scores)> bound = [];

    public OnnxRuntimePeer(Ensemble ensemble)
        : base(ensemble.Expected)
    {
        this.ensemble = ensemble;
        using var options = new SessionOptions { IntraOpNumThreads = 1, InterOpNumThreads = 1 };
        session = new InferenceSession(OnnxGraph.Of(ensemble), options);
    }

    public override void Dispose()
    {
        foreach (var (binding, rows, scores) in bound.Values)
        {
            binding.Dispose();
            rows.Dispose();
            scores.Dispose();
        }

        run.Dispose();
        session.Dispose();
    }

    protected override void Score(int firstRow, int count, Span<double> copy)
    {
        var (binding, rows, scores) = bound.TryGetValue(count, out var found) ? found : bound[count] = Bind(count);
        ensemble.Slice(firstRow, count).CopyTo(rows.GetTensorMutableDataAsSpan<float>());
        session.RunWithBinding(run, binding);
        if (!copy.IsEmpty)
        {
            Widen(scores.GetTensorDataAsSpan<float>(), copy);
        }
    }

    private (OrtIoBinding, OrtValue, OrtValue) Bind(int count)
    {
        OrtValue Matrix(int width) => OrtValue.CreateTensorValueFromMemory(new float[count * width], [count, width]);
        var (binding, rows, scores) = (session.CreateIoBinding(), Matrix(ensemble.Width), Matrix(ensemble.Outputs));
        binding.BindInput(OnnxGraph.Input, rows);
        binding.BindOutput(OnnxGraph.Output, scores);
        return (binding, rows, scores);
    }
}
