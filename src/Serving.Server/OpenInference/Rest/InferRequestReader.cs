using System.Text.Json;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Server.OpenInference.Tensors;
using Serving.Tables.Json;

namespace Serving.Server.OpenInference.Rest;

/// <summary>Reads an inference request. Members come in any order, and an unknown one is skipped.</summary>
internal sealed class InferRequestReader(TensorBinding binding)
{
    private long rawLength;

    public string? Id { get; private set; }

    public List<RequestedOutput> Outputs { get; } = [];

    /// <summary>Whether an output is wanted in binary, unless it says otherwise.</summary>
    public bool WantsBinary { get; private set; }

    /// <param name="raw">The binary tensors that follow the JSON.</param>
    public Batch Read(ReadOnlySpan<byte> header, ReadOnlySpan<byte> raw)
    {
        if (header.TrimStart("\uFEFF \t\r\n"u8) is not [(byte)'{', ..])
        {
            throw JsonMembers.Malformed("The request", "a JSON object");
        }

        using var json = new JsonText(header);
        ReadRequest(json);
        if (rawLength != raw.Length)
        {
            throw RequestException.Invalid(
                $"The inputs' binary_data_size add up to {rawLength}, but {UserText.Count(raw.Length, "byte")} " +
                $"follow the JSON, whose length must be in the header {RestInferCall.JsonLengthHeader}.");
        }

        var (batch, tensors) = binding.Bind();
        foreach (var cells in tensors)
        {
            if (cells.Tensor.IsRaw)
            {
                RawContents.CopyTo(cells, raw);
            }
            else
            {
                JsonContents.CopyTo(cells, json);
            }
        }

        return batch;
    }

    private static RequestedOutput ReadOutput(ref JsonMembers json)
    {
        var output = new RequestedOutput("");
        for (json.RequireObject("Each output"); json.NextMember(); json.Skip())
        {
            if (json.IsAt("name"u8))
            {
                output = output with { Name = json.Text("An output's 'name'") };
            }
            else if (json.IsAt("parameters"u8))
            {
                output = output with { IsBinary = ReadBinaryFlag(ref json, "binary_data"u8) };
            }
        }

        return output;
    }

    private static bool? ReadBinaryFlag(ref JsonMembers json, scoped ReadOnlySpan<byte> name)
    {
        bool? flag = null;
        for (json.RequireObject("'parameters'"); json.NextMember(); json.Skip())
        {
            RequestedOutput.CheckParameter(json.Key);
            flag = json.IsAt(name) ? json.Boolean("A parameter that asks for binary data") : flag;
        }

        return flag;
    }

    private static void Locate(InputTensor tensor, Range place, bool isRaw) =>
        (tensor.Place, tensor.IsRaw) = tensor.Place is null
            ? (place, isRaw)
            : throw tensor.Invalid("has its values twice. Give either 'data' or 'binary_data_size'.");

    private void ReadRequest(in JsonText text)
    {
        var json = new JsonMembers(text.Readable);
        try
        {
            for (json.NextItem(); json.NextMember(); json.Skip())
            {
                ReadRequestMember(ref json);
            }

            // Throws if anything but white space follows.
            json.NextItem();
        }
        catch (JsonException error)
        {
            throw text.Broken(error);
        }
    }

    private void ReadRequestMember(ref JsonMembers json)
    {
        if (json.IsAt("id"u8))
        {
            Id = json.Text("'id'");
        }
        else if (json.IsAt("parameters"u8))
        {
            WantsBinary = ReadBinaryFlag(ref json, "binary_data_output"u8) ?? false;
        }
        else if (json.IsAt("inputs"u8))
        {
            for (json.RequireList("'inputs'"); json.NextItem();)
            {
                binding.Add(ReadInput(ref json));
            }
        }
        else if (json.IsAt("outputs"u8))
        {
            for (json.RequireList("'outputs'"); json.NextItem();)
            {
                ReadOutput(ref json).AddTo(Outputs);
            }
        }
    }

    private InputTensor ReadInput(ref JsonMembers json)
    {
        var tensor = new InputTensor();
        for (json.RequireObject("Each input"); json.NextMember(); json.Skip())
        {
            if (json.IsAt("name"u8))
            {
                tensor.Name = json.Text("An input's 'name'", binding.LikelyName);
            }
            else if (json.IsAt("datatype"u8))
            {
                tensor.DeclaredType = DataTypes.Parse(json.Utf8Text("'datatype'"));
            }
            else if (json.IsAt("shape"u8))
            {
                for (json.RequireList("'shape'"); json.NextItem();)
                {
                    tensor.AddDimension(json.Size("Each size in 'shape'"));
                }
            }
            else if (json.IsAt("data"u8))
            {
                Locate(tensor, json.Skip(), isRaw: false);
            }
            else if (json.IsAt("parameters"u8))
            {
                ReadInputParameters(ref json, tensor);
            }
        }

        return tensor;
    }

    private void ReadInputParameters(ref JsonMembers json, InputTensor tensor)
    {
        for (json.RequireObject("'parameters'"); json.NextMember(); json.Skip())
        {
            if (json.IsAt("content_type"u8))
            {
                tensor.ContentType = json.Text("'content_type'", likely: "str");
            }
            else if (json.IsAt("binary_data_size"u8))
            {
                // A place past the body's end is never used, since the sizes will not add up.
                var start = int.CreateSaturating(rawLength);
                rawLength += json.Size("'binary_data_size'");
                Locate(tensor, start..int.CreateSaturating(rawLength), isRaw: true);
            }
        }
    }
}
