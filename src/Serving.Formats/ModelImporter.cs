using System.IO.Compression;
using Serving.Formats.Sources;
using Serving.Inference;
using Serving.Inference.Files;

namespace Serving.Formats;

/// <summary>Reads a model in any supported format, without running any of its code.</summary>
public static class ModelImporter
{
    /// <summary>The name of the model file in an exported bundle.</summary>
    public const string BundledModel = "serving.model";

    /// <summary>The file that describes an MLflow model's folder.</summary>
    public const string ManifestFile = "MLmodel";

    /// <param name="content">A model's file, which may be gzipped, or a zip of its folder.</param>
    /// <exception cref="InvalidModelException">It is no model, is damaged, or cannot be represented.</exception>
    /// <exception cref="InvalidInputException">The options do not fit the model.</exception>
    public static ImportedModel Import(byte[] content, ImportOptions? options = null) =>
        Import(context => FormatDetection.Import(content, context), options ?? new());

    /// <summary>Imports a folder whose files are kept elsewhere.</summary>
    /// <exception cref="InvalidModelException">It is no model, is damaged, or cannot be represented.</exception>
    public static ImportedModel Import(IEnumerable<StoredFile> files) =>
        Import(ModelFolder.FromStored(files));

    /// <summary>A model's folder as the zip that importing takes. Equal folders give equal bytes.</summary>
    public static byte[] Zip(string directory)
    {
        var folder = ModelFolder.FromDirectory(directory);
        Action<Stream> Writer(string path) => content => content.Write(folder.Read(path));
        return FolderZip.Pack(folder.Files.Select(path => (path, Writer(path))), CompressionLevel.Fastest);
    }

    internal static ImportedModel Import(ModelFolder folder, ImportOptions? options = null) =>
        Import(context => FormatDetection.Import(folder, context), options ?? new());

    private static ImportedModel Import(Func<ImportContext, ImportedModel> read, ImportOptions options)
    {
        var context = new ImportContext(options);
        var imported = read(context);
        context.RequireAllHeeded(imported.Format);
        imported = imported with { Model = options.ApplyTo(imported.Model) };
        return imported.ComparesDoubles && context.DeclaredTypes is null
            ? WithWordOnFloats(imported, options)
            : imported;
    }

    // The library may as well be called with doubles, so evidence of floats in training settles nothing.
    private static ImportedModel WithWordOnFloats(ImportedModel imported, ImportOptions options)
    {
        if (FloatEvidence.Inputs(imported.Model) is [_, ..] suspects)
        {
            return imported with { Warnings = imported.Warnings.Add(FloatEvidence.Warning(suspects)) };
        }

        const string assumption = "The file does not say which columns were 32-bit floats, so all are read as " +
            $"doubles. {ImportFlag.Floats} names any that were.";
        return options.Floats.Count > 0
            ? imported
            : imported with { Assumptions = imported.Assumptions.Add(assumption) };
    }
}
