using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Server.Grpc;
using Serving.Server.Metrics;
using Serving.Server.OpenInference.Tensors;
using Serving.Server.Scoring;
using Serving.V2;
using static Google.Protobuf.WireFormat;

namespace Serving.Server.OpenInference.Rpc;

/// <summary>One <see cref="ModelInferRequest"/> and its response, both as bytes.</summary>
internal sealed class GrpcInferCall(PooledBytes message, ServerOptions options, string? routingKey) : IScoringCall
{
    private readonly List<RequestedOutput> outputs = [];
    private string id = "";
    private int rawCount;

    public Protocol Protocol => Protocol.V2Grpc;

    public PooledBytes Request => message;

    public PooledBytes Response { get; } = new();

    public ValueTask<ScoringTarget> ReceiveAsync()
    {
        var (model, version) = ("", "");
        for (var reader = new ProtobufReader(message.Bytes.Span); reader.Read();)
        {
            switch (reader.Type == WireType.LengthDelimited ? reader.Field : 0)
            {
                case ModelInferRequest.ModelNameFieldNumber:
                    model = reader.Text;
                    break;
                case ModelInferRequest.ModelVersionFieldNumber:
                    version = reader.Text;
                    break;
                case ModelInferRequest.IdFieldNumber:
                    id = reader.Text;
                    break;
                case ModelInferRequest.OutputsFieldNumber:
                    TensorMessages.ReadOutput(reader.Value).AddTo(outputs);
                    break;
                case ModelInferRequest.RawInputContentsFieldNumber:
                    rawCount++;
                    break;
            }
        }

        var target = new ScoringTarget(model, InferenceMetadata.ParseVersion(version), FailsOnBadRow: true);
        return model is ""
            ? throw RequestException.Invalid("The request names no model.")
            : new(target with { RoutingKey = routingKey });
    }

    public Batch Decode(InputSchema schema) => Decode(message, schema);

    public bool Encode(Answer answer)
    {
        var tensors = OutputTensor.Of(answer.Predictions.Outputs, outputs);
        InferResponseWriter.Write(answer, id, tensors, isRaw: rawCount > 0, Response);
        return true;
    }

    public RowsDecoder DetachDecoder() => Decode;

    private Batch Decode(PooledBytes request, InputSchema schema)
    {
        var bytes = request.Bytes.Span;
        var binding = new TensorBinding(schema, options.MaxRequestRows);
        for (var reader = new ProtobufReader(bytes); reader.ReadTo(ModelInferRequest.InputsFieldNumber);)
        {
            binding.Add(TensorMessages.ReadInput(bytes, reader.Place, binding.LikelyName));
        }

        if (rawCount > 0)
        {
            LocateRawContents(bytes, binding.Tensors);
        }

        var (batch, tensors) = binding.Bind();
        foreach (var cells in tensors)
        {
            if (cells.Tensor.IsRaw)
            {
                RawContents.CopyTo(cells, bytes);
            }
            else
            {
                TypedContents.CopyTo(cells, bytes);
            }
        }

        return batch;
    }

    private void LocateRawContents(ReadOnlySpan<byte> bytes, IReadOnlyList<InputTensor> tensors)
    {
        if (rawCount != tensors.Count)
        {
            throw RequestException.Invalid(
                $"The request has {UserText.Count(tensors.Count, "input")} and {rawCount} raw_input_contents. " +
                "Give one for each, in the same order.");
        }

        var reader = new ProtobufReader(bytes);
        for (var index = 0; reader.ReadTo(ModelInferRequest.RawInputContentsFieldNumber); index++)
        {
            var tensor = tensors[index];
            tensor.IsRaw = true;
            tensor.Place = tensor.Place is null
                ? reader.Place
                : throw tensor.Invalid("has contents beside the request's raw_input_contents. Use one or the other.");
        }
    }
}
