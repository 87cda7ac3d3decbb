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
    /// <summary>Whether a field of its own says which texts are missing, so that an empty one is not.</summary>
    private bool HasMissingMarks { get; init; }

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
        var marks = 0;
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
                case (Column.MissingFieldNumber, WireType.LengthDelimited):
                    marks = reader.Value.Length;
                    break;
            }
        }

        return marks == 0 || marks == texts
            ? new EncodedColumn(name, place, doubles, floats, texts) { HasMissingMarks = marks > 0 }
            : throw RequestException.Invalid(
                $"Column {UserText.Quote(name)} has {UserText.Count(texts, "text")}, but " +
                $"{UserText.Count(marks, "byte")} in 'missing'. Give one byte for each text.");
    }

    public void CopyTo(Batch batch, int field, ReadOnlySpan<byte> message)
    {
        var row = 0;
        var marks = HasMissingMarks ? MissingMarks(message[Place]) : [];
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
                case (Column.TextsFieldNumber, WireType.LengthDelimited) when marks.IsEmpty:
                    batch.SetText(row++, field, reader.Value);
                    break;
                case (Column.TextsFieldNumber, WireType.LengthDelimited) when marks[row] == 0:
                    batch.SetPresentText(row++, field, reader.Text);
                    break;
                case (Column.TextsFieldNumber, WireType.LengthDelimited):
                    row++;
                    break;
            }
        }
    }

    private static ReadOnlySpan<byte> MissingMarks(ReadOnlySpan<byte> column)
    {
        ReadOnlySpan<byte> marks = [];
        for (var reader = new ProtobufReader(column); reader.Read();)
        {
            if (reader is { Field: Column.MissingFieldNumber, Type: WireType.LengthDelimited })
            {
                marks = reader.Value;
            }
        }

        return marks;
    }
}
