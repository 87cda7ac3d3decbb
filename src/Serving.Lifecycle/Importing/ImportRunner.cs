using Serving.Formats;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Lifecycle.Mlflow;
using Serving.Lifecycle.Versions;
using Serving.Registry;

namespace Serving.Lifecycle.Importing;

/// <summary>Registers an imported model, with its original beside it.</summary>
public sealed class ImportRunner(VersionManager versions)
{
    /// <summary>The tag of a version that says what it was imported from.</summary>
    public const string FormatTag = "serving.format";

    private const string NotesTag = "serving.import_notes";
    private const string VerifiedRowsTag = "serving.verified_rows";
    private const string ToleranceTag = "serving.verified_tolerance";

    /// <param name="original">The content from which <paramref name="imported"/> was read, if one file.</param>
    public async Task<LoadedVersion> RegisterAsync(
        NewVersion version, ImportedModel imported, byte[]? original, string actor, CancellationToken cancellation)
    {
        if (version.Files is null && imported.MlflowFolder is { } folder)
        {
            var files = await MlflowManifest.StoreAsync(versions.Registry, folder, cancellation);
            version = version with { Files = files, ModelFilePath = ModelImporter.BundledModel };
        }

        version = version with { Tags = TagsOf(imported, version.Tags), Original = original };
        return await versions.RegisterAsync(version, ModelOf(imported), actor, cancellation);
    }

    /// <summary>A model without a reference for drift takes its input example, if that is large enough.</summary>
    internal static Model ModelOf(ImportedModel imported) =>
        imported is { Model.Reference: null, InputExample: { } read }
        && ReferenceData.OfExample(read(), imported.Model) is { } reference
            ? imported.Model.With(reference)
            : imported.Model;

    internal static Dictionary<string, string> TagsOf(ImportedModel imported, IReadOnlyDictionary<string, string> given)
    {
        var tags = new Dictionary<string, string>(given) { [FormatTag] = imported.Format };
        if (!imported.Remarks.IsEmpty)
        {
            tags[NotesTag] = string.Join(' ', imported.Remarks);
        }

        if (imported.Verification is var (rows, tolerance))
        {
            tags[VerifiedRowsTag] = CellText.Format(rows);
            tags[ToleranceTag] = CellText.Format(tolerance);
        }

        return tags;
    }
}
