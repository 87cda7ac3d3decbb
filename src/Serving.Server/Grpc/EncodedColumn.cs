using System.Text;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.V1;
using static Google.Protobuf.WireFormat;
using static Serving.Server.Grpc.ProtobufReader;

namespace Serving.Server.Grpc;

/// <summary>
/// A <see cref="Column"/> that is still in its request's bytes. Its numbers may come in any number of runs, packed
/// or not: one that is not packed reads as a run of one.
/// </summary>
internal readonly record struct EncodedColumn(string Name, Range Place, int Doubles, int Floats, int Texts)
{
    public int Length => (Doubles, Floats, Texts) switch
    {
        (_, 0, 0) or (0, _, 0) or (0, 0, _) => Doubles + Floats + Texts,
        _ => throw RequestException.Invalid(
            $"Column {UserText.Quote(Name)} fills more than one of doubles, floats and texts. Fill only one."),
    };

    /// <summary>Checks the column's bytes and counts its values.</summary>
    /// <param name="likelyName">If this is its name, no string is made.</param>
    public static EncodedColumn Survey(ReadOnlySpan<byte> message, Range place, string? likelyName)
    {
        var (name, doubles, floats, texts) = ("", 0, 0, 0);
        for (var reader = new ProtobufReader(message[place]); reader.Read();)
        {
            switch (reader.Field, reader.Type)
            {
                case (Column.NameFieldNumber, WireType.LengthDelimited):
                    name = likelyName is not null && Ascii.Equals(reader.Value, likelyName) ? likelyName : reader.Text;
                    break;
                case (Column.DoublesFieldNumber, WireType.LengthDelimited or WireType.Fixed64):
                    doubles += Numbers<double>(reader.Value).Length;
                    break;
                case (Column.FloatsFieldNumber, WireType.LengthDelimited or WireType.Fixed32):
                    floats += Numbers<float>(reader.Value).Length;
                    break;
                case (Column.TextsFieldNumber, WireType.LengthDelimited):
                    _ = reader.Utf8Text;
                    texts++;
                    break;
            }
        }

        return new EncodedColumn(name, place, doubles, floats, texts);
    }

    public void CopyTo(Batch batch, int field, ReadOnlySpan<byte> message)
    {
        var row = 0;
        for (var reader = new ProtobufReader(message[Place]); reader.Read();)
        {
            switch (reader.Field, reader.Type)
            {
                case (Column.DoublesFieldNumber, WireType.LengthDelimited or WireType.Fixed64):
                    batch.SetNumbers(field, Numbers<double>(reader.Value), row);
                    row += reader.Value.Length / sizeof(double);
                    break;
                case (Column.FloatsFieldNumber, WireType.LengthDelimited or WireType.Fixed32):
                    batch.SetNumbers(field, Numbers<float>(reader.Value), row);
                    row += reader.Value.Length / sizeof(float);
                    break;
                case (Column.TextsFieldNumber, WireType.LengthDelimited):
                    batch.SetText(row++, field, reader.Value);
                    break;
            }
        }
    }
}
