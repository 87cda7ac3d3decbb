using Serving.Formats.CatBoost;
using Serving.Formats.LightGbm;
using Serving.Formats.Mlflow;
using Serving.Formats.Onnx;
using Serving.Formats.Pmml;
using Serving.Formats.Python;
using Serving.Formats.ScikitLearn;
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
        "Serving reads scikit-learn, XGBoost, LightGBM, CatBoost, Spark ML, PMML, ONNX-ML and MLflow models, and its " +
        "own files.";

    private const string CatBoostAdvice =
        "This is a CatBoost model in JSON, which Serving does not read. Save it in CatBoost's own format: " +
        "model.save_model('model.cbm').";

    /// <summary>Imports a file, which may be a zip of a folder, or gzipped.</summary>
    public static ImportedModel Import(byte[] content, ImportContext context) =>
        Unpacker.IsZip(content) ? Import(ModelFolder.FromZip(content), context) : ImportFile(content, context);

    public static ImportedModel Import(ModelFolder folder, ImportContext context)
    {
        // A manifest says which of the files is the model.
        if (MlflowImporter.Recognises(folder))
        {
            return MlflowImporter.Import(folder, context);
        }

        if (folder.Contains(ModelImporter.BundledModel))
        {
            return ImportFile(folder.Read(ModelImporter.BundledModel), context);
        }

        if (SkopsReader.Recognises(folder))
        {
            return ScikitLearnImporter.Import(() => SkopsReader.Read(folder), context);
        }

        if (SparkImporter.Recognises(folder))
        {
            return SparkImporter.Import(folder, context);
        }

        // A zip usually wraps its content in one folder.
        if (folder.Folders.ToList() is [var only] && folder.Folder(only) is var inner
            && inner.Files.Count == folder.Files.Count)
        {
            return Import(inner, context);
        }

        return folder.Files.Count == 1
            ? ImportFile(folder.Read(folder.Files.Single()), context)
            : throw new InvalidModelException($"The folder or zip holds no model that can be recognised. {Known}");
    }

    public static ImportedModel ImportFile(byte[] content, ImportContext context)
    {
        content = Unpacker.IsGzip(content) ? Unpacker.Gunzip(content) : content;
        return content switch
        {
            [] => throw new InvalidModelException("The model file is empty."),
            _ when ModelFile.IsModelFile(content) => new ImportedModel(ModelFile.Read(content), "Serving"),
            _ when PythonFile.Recognises(content) =>
                ScikitLearnImporter.Import(() => PythonFile.Read(content), context),
            _ when LightGbmText.Recognises(content) => LightGbmImporter.Import(content, context),
            _ when CatBoostFile.Recognises(content) => CatBoostImporter.Import(content),
            _ when IsCatBoostJson(content) => throw new InvalidModelException(CatBoostAdvice),
            _ when XGBoostImporter.Recognises(content) => XGBoostImporter.Import(content, context),
            _ when XGBoostImporter.IsDump(content) => throw new InvalidModelException(XGBoostImporter.DumpAdvice),
            _ when OnnxImporter.Recognises(content) => OnnxImporter.Import(content),
            _ when PmmlImporter.IsXml(content) => PmmlImporter.Import(content),
            _ => throw new InvalidModelException($"The file is not a model that can be recognised. {Known}"),
        };
    }

    private static bool IsCatBoostJson(ReadOnlySpan<byte> content) =>
        content.TrimStart(" \t\r\n"u8) is [(byte)'{', ..] && content.IndexOf("\"features_info\""u8) > 0
        && content.IndexOf("\"gradient_booster\""u8) < 0;
}
