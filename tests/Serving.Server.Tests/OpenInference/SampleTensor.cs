using System.Globalization;
using System.Text;
using Google.Protobuf;
using Serving.V2;

namespace Serving.Server.Tests.OpenInference;

/// <summary>A tensor that can be sent in any form. A null is NaN or the empty string where there is no null.</summary>
internal sealed record SampleTensor(string Name, string Datatype, long[] Shape, params object?[] Values)
{
    /// <summary>Raw contents to send in place of the values'.</summary>
    public byte[]? Raw { get; init; }

    public static SampleTensor Column(string name, string datatype, params object?[] values) =>
        new(name, datatype, [values.Length], values);

    public byte[] ToRaw() => Raw ?? [.. Values.SelectMany(RawValue)];

    public InferTensorContents ToContents() => Datatype switch
    {
        "BOOL" => new() { BoolContents = { Values.Cast<bool>() } },
        "INT8" or "INT16" or "INT32" => new() { IntContents = { Values.Select(value => (int)Number(value)) } },
        "INT64" => new() { Int64Contents = { Values.Select(Integer) } },
        "UINT8" or "UINT16" or "UINT32" => new() { UintContents = { Values.Select(value => (uint)Number(value)) } },
        "UINT64" => new() { Uint64Contents = { Values.Select(value => (ulong)Number(value)) } },
        "FP32" => new() { Fp32Contents = { Values.Select(value => (float)Number(value)) } },
        "FP64" => new() { Fp64Contents = { Values.Select(Number) } },
        _ => new() { BytesContents = { Values.Select(value => ByteString.CopyFromUtf8(Text(value))) } },
    };

    public static double Number(object? value) => Convert.ToDouble(value ?? double.NaN, CultureInfo.InvariantCulture);

    public static string Text(object? value) => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "";

    private static long Integer(object? value) => Convert.ToInt64(value, CultureInfo.InvariantCulture);

    private static byte[] WithLength(byte[] text) => [.. BitConverter.GetBytes(text.Length), .. text];

    private byte[] RawValue(object? value) => Datatype switch
    {
        "BOOL" or "INT8" or "UINT8" => [(byte)Integer(value)],
        "INT16" or "UINT16" => BitConverter.GetBytes((short)Integer(value)),
        "INT32" or "UINT32" => BitConverter.GetBytes((int)Integer(value)),
        "INT64" or "UINT64" => BitConverter.GetBytes(Integer(value)),
        "FP16" => BitConverter.GetBytes((Half)Number(value)),
        "BF16" => BitConverter.GetBytes((float)Number(value))[2..],
        "FP32" => BitConverter.GetBytes((float)Number(value)),
        "FP64" => BitConverter.GetBytes(Number(value)),
        _ => WithLength(Encoding.UTF8.GetBytes(Text(value))),
    };
}
