using Serving.Formats.LightGbm;
using Serving.Formats.Mlflow;
using Serving.Formats.Onnx;
using Serving.Formats.Pmml;
using Serving.Formats.Sources;
using Serving.Formats.Spark;
using Serving.Formats.XGBoost;
using Serving.Inference;
using Serving.Inference.Files;

namespace Serving.Formats;

/// <summary>Picks the importer from the content, never from a file's name.</summary>
internal static class FormatDetection
{
    private const string Known =
        "Serving reads Spark ML, PMML, XGBoost, LightGBM, ONNX-ML and MLflow models, and its own model files.";

    /// <summary>Imports a file, which may be a zip of a folder, or gzipped.</summary>
    public static ImportedModel Import(byte[] content) =>
        Unpacker.IsZip(content) ? Import(ModelFolder.FromZip(content)) : ImportFile(content);

    public static ImportedModel Import(ModelFolder folder)
    {
        // A manifest says which of the files is the model.
        if (MlflowImporter.Recognises(folder))
        {
            return MlflowImporter.Import(folder);
        }

        if (folder.Contains(ModelImporter.BundledModel))
        {
            return ImportFile(folder.Read(ModelImporter.BundledModel));
        }

        if (SparkImporter.Recognises(folder))
        {
            return SparkImporter.Import(folder);
        }

        // A zip usually wraps its content in one folder.
        if (folder.Folders.ToList() is [var only] && folder.Folder(only) is var inner
            && inner.Files.Count == folder.Files.Count)
        {
            return Import(inner);
        }

        return folder.Files.Count == 1
            ? ImportFile(folder.Read(folder.Files.Single()))
            : throw new InvalidModelException($"The folder or zip holds no model that can be recognised. {Known}");
    }

    public static ImportedModel ImportFile(byte[] content)
    {
        content = Unpacker.IsGzip(content) ? Unpacker.Gunzip(content) : content;
        return content switch
        {
            [] => throw new InvalidModelException("The model file is empty."),
            _ when ModelFile.IsModelFile(content) => new ImportedModel(ModelFile.Read(content), "Serving"),
            _ when LightGbmText.Recognises(content) => LightGbmImporter.Import(content),
            _ when XGBoostImporter.Recognises(content) => XGBoostImporter.Import(content),
            _ when XGBoostImporter.IsDump(content) => throw new InvalidModelException(XGBoostImporter.DumpAdvice),
            _ when OnnxImporter.Recognises(content) => OnnxImporter.Import(content),
            _ when Pickles.Recognises(content) => throw new InvalidModelException(Pickles.Advice),
            _ when PmmlImporter.IsXml(content) => PmmlImporter.Import(content),
            _ => throw new InvalidModelException($"The file is not a model that can be recognised. {Known}"),
        };
    }
}
