using Serving.Server.Grpc;
using Serving.Server.OpenInference.Tensors;
using static Google.Protobuf.WireFormat;
using static Serving.V2.InferTensorContents;
using static Serving.V2.ModelInferRequest.Types;

namespace Serving.Server.OpenInference.Rpc;

/// <summary>Reads a tensor's contents. Its numbers may come in any number of runs, packed or not.</summary>
internal static class TypedContents
{
    /// <param name="request">The tensor's place in it is that of its whole message.</param>
    public static void CopyTo(TensorCells cells, ReadOnlySpan<byte> request)
    {
        var tensor = cells.Tensor;
        var (field, unpacked) = FieldOf(tensor);
        var message = new ProtobufReader(request[tensor.Place!.Value]);
        while (message.ReadTo(InferInputTensor.ContentsFieldNumber))
        {
            for (var run = new ProtobufReader(message.Value); run.Read();)
            {
                if (run.Field != field || (run.Type != unpacked && run.Type != WireType.LengthDelimited))
                {
                    var name = Descriptor.FindFieldByNumber(field).Name;
                    throw tensor.Invalid($"is {tensor.Type.Name()}, so all its values belong in {name}.");
                }

                CopyRun(cells, field, run.Value);
            }
        }

        cells.RequireFull();
    }

    private static (int Field, WireType Unpacked) FieldOf(InputTensor tensor) => tensor.Type switch
    {
        DataType.Bool => (BoolContentsFieldNumber, WireType.Varint),
        DataType.Int8 or DataType.Int16 or DataType.Int32 => (IntContentsFieldNumber, WireType.Varint),
        DataType.Int64 => (Int64ContentsFieldNumber, WireType.Varint),
        DataType.UInt8 or DataType.UInt16 or DataType.UInt32 => (UintContentsFieldNumber, WireType.Varint),
        DataType.UInt64 => (Uint64ContentsFieldNumber, WireType.Varint),
        DataType.Fp32 => (Fp32ContentsFieldNumber, WireType.Fixed32),
        DataType.Fp64 => (Fp64ContentsFieldNumber, WireType.Fixed64),
        DataType.Bytes => (BytesContentsFieldNumber, WireType.LengthDelimited),
        _ => throw tensor.Invalid($"is {tensor.Type.Name()}, which can only be sent in raw_input_contents."),
    };

    private static void CopyRun(TensorCells cells, int field, ReadOnlySpan<byte> run)
    {
        switch (field)
        {
            case Fp32ContentsFieldNumber:
                cells.Add(ProtobufReader.Numbers<float>(run));
                break;
            case Fp64ContentsFieldNumber:
                cells.Add(ProtobufReader.Numbers<double>(run));
                break;
            case BytesContentsFieldNumber:
                cells.AddText(run);
                break;
            default:
                for (var varints = new ProtobufReader(run); varints.ReadPacked();)
                {
                    AddVarint(cells, field, varints.Varint);
                }

                break;
        }
    }

    private static void AddVarint(TensorCells cells, int field, ulong bits)
    {
        switch (field)
        {
            case BoolContentsFieldNumber:
                cells.AddBoolean(bits != 0);
                break;
            case IntContentsFieldNumber:
                cells.AddInteger((int)bits);
                break;
            case Int64ContentsFieldNumber:
                cells.AddInteger((long)bits);
                break;
            default:
                cells.AddInteger(bits);
                break;
        }
    }
}
