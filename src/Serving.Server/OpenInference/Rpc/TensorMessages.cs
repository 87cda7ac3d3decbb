using System.Text;
using Serving.Server.Grpc;
using Serving.Server.OpenInference.Tensors;
using Serving.V2;
using static Google.Protobuf.WireFormat;
using static Serving.V2.ModelInferRequest.Types;

namespace Serving.Server.OpenInference.Rpc;

/// <summary>Reads what a request says of its tensors, from its bytes.</summary>
internal static class TensorMessages
{
    // The fields of a map's entry.
    private const int KeyField = 1;
    private const int ValueField = 2;

    /// <param name="likelyName">If this is its name, no string is made.</param>
    public static InputTensor ReadInput(ReadOnlySpan<byte> request, Range place, string likelyName)
    {
        var tensor = new InputTensor();
        for (var reader = new ProtobufReader(request[place]); reader.Read();)
        {
            switch (reader.Field, reader.Type)
            {
                case (InferInputTensor.NameFieldNumber, WireType.LengthDelimited):
                    tensor.Name = Ascii.Equals(reader.Value, likelyName) ? likelyName : reader.Text;
                    break;
                case (InferInputTensor.DatatypeFieldNumber, WireType.LengthDelimited):
                    tensor.DeclaredType = DataTypes.Parse(reader.Value);
                    break;
                case (InferInputTensor.ShapeFieldNumber, WireType.LengthDelimited or WireType.Varint):
                    for (var sizes = new ProtobufReader(reader.Value); sizes.ReadPacked();)
                    {
                        tensor.AddDimension((long)sizes.Varint);
                    }

                    break;
                case (InferInputTensor.ParametersFieldNumber, WireType.LengthDelimited)
                    when Find(reader.Value, KeyField).SequenceEqual("content_type"u8):
                    var text = Find(Find(reader.Value, ValueField), InferParameter.StringParamFieldNumber);
                    tensor.ContentType = Encoding.UTF8.GetString(text);
                    break;
                case (InferInputTensor.ContentsFieldNumber, WireType.LengthDelimited) when !reader.Value.IsEmpty:
                    tensor.Place = place;
                    break;
            }
        }

        return tensor;
    }

    public static RequestedOutput ReadOutput(ReadOnlySpan<byte> message)
    {
        for (var reader = new ProtobufReader(message); reader.ReadTo(InferRequestedOutputTensor.ParametersFieldNumber);)
        {
            RequestedOutput.CheckParameter(Find(reader.Value, KeyField));
        }

        return new(Encoding.UTF8.GetString(Find(message, InferRequestedOutputTensor.NameFieldNumber)));
    }

    // The last value of a field that has a length, or nothing.
    private static ReadOnlySpan<byte> Find(ReadOnlySpan<byte> message, int field)
    {
        var place = ..0;
        for (var reader = new ProtobufReader(message); reader.ReadTo(field);)
        {
            place = reader.Place;
        }

        return message[place];
    }
}
