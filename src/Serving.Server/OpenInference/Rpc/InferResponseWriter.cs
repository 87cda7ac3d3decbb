using Google.Protobuf;
using Google.Protobuf.Collections;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Server.OpenInference.Tensors;
using Serving.Server.Scoring;
using Serving.V2;

namespace Serving.Server.OpenInference.Rpc;

/// <summary>Writes a <see cref="ModelInferResponse"/> as bytes: raw for a raw request, as clients need.</summary>
internal static class InferResponseWriter
{
    // Typed contents can be somewhat larger than raw ones, and protobuf stops at twice this.
    private const int MostRawBytes = 1 << 30;

    public static void Write(Answer answer, string id, OutputTensor[] outputs, bool isRaw, PooledBytes bytes)
    {
        var predictions = answer.Predictions;
        var sizes = Array.ConvertAll(outputs, output => output.RawSize(predictions, 0, predictions.RowCount));
        var rawSize = sizes.Sum() <= MostRawBytes
            ? (int)sizes.Sum()
            : throw RequestException.Invalid("The response would pass 1 GiB. Send fewer rows.");
        var response = Describe(answer, id);
        using var raw = new PooledBytes();
        var rawContents = raw.Extend(isRaw ? rawSize : 0);
        var start = 0;
        for (var index = 0; index < outputs.Length; index++)
        {
            var output = outputs[index];
            response.Outputs.Add(new ModelInferResponse.Types.InferOutputTensor
            {
                Name = output.Name,
                Datatype = output.Type.Name(),
                Shape = { predictions.RowCount, output.Result.Width },
                Contents = isRaw ? null : ContentsOf(output.Result, predictions),
            });
            if (isRaw)
            {
                output.WriteRaw(predictions, 0, predictions.RowCount, rawContents[start..]);
                var written = raw.Bytes.Slice(start, (int)sizes[index]);
                response.RawOutputContents.Add(UnsafeByteOperations.UnsafeWrap(written));
                start += written.Length;
            }
        }

        response.WriteTo(bytes.Extend(response.CalculateSize()));
    }

    private static ModelInferResponse Describe(Answer answer, string id)
    {
        var response = new ModelInferResponse
        {
            ModelName = answer.Version.Model,
            ModelVersion = InferenceMetadata.NumberOf(answer.Version),
            Id = id,
        };
        if (answer.Warnings.Count > 0)
        {
            response.Parameters["warnings"] = new InferParameter { StringParam = string.Join('\n', answer.Warnings) };
        }

        return response;
    }

    private static InferTensorContents ContentsOf(ResultColumn result, Predictions predictions)
    {
        var contents = new InferTensorContents();
        switch (result.Type)
        {
            case CellType.Text:
                Fill(contents.BytesContents, (row, column) =>
                    UnsafeByteOperations.UnsafeWrap(result.Utf8Text(predictions, row, column)));
                break;
            case CellType.Boolean:
                Fill(contents.BoolContents, (row, column) => result.Number(predictions, row, column) != 0);
                break;
            case CellType.Whole:
                Fill(contents.Int64Contents, (row, column) => (long)result.Number(predictions, row, column));
                break;
            default:
                Fill(contents.Fp64Contents, (row, column) => result.Number(predictions, row, column));
                break;
        }

        return contents;

        void Fill<T>(RepeatedField<T> field, Func<int, int, T> cellAt)
        {
            field.Capacity = predictions.RowCount * result.Width;
            for (var row = 0; row < predictions.RowCount; row++)
            {
                for (var column = 0; column < result.Width; column++)
                {
                    field.Add(cellAt(row, column));
                }
            }
        }
    }
}
