using System.IO.Compression;
using System.Xml;
using Serving.Inference;

namespace Serving.Tables.Excel;

internal sealed record SheetEntry(string Name, bool IsVisible, string Part);

/// <summary>
/// Finds the parts of an xlsx file. They are read as streams and only for their values, so that a header costs little
/// and no range, style or drawing can make work. Names are matched without namespaces, which Strict files change.
/// </summary>
internal sealed class Workbook
{
    private readonly Dictionary<string, ZipArchiveEntry> parts = new(StringComparer.OrdinalIgnoreCase);
    private readonly XmlReaderSettings settings;
    private readonly List<Relationship> relationships;

    /// <param name="mostCharacters">How far into each part it may read.</param>
    public Workbook(ZipArchive zip, long mostCharacters)
    {
        settings = new() { CloseInput = true, CheckCharacters = false, MaxCharactersInDocument = mostCharacters };
        foreach (var entry in zip.Entries)
        {
            parts[entry.FullName.Replace('\\', '/')] = entry;
        }

        var main = RelationshipsOf("").Find(related => related.Is("officeDocument"))?.Part ?? "";
        relationships = RelationshipsOf(main);
        var worksheets = relationships.Where(related => related.Is("worksheet")).ToLookup(related => related.Id);
        foreach (var element in Elements(main))
        {
            if (element.LocalName == "workbookPr" && element.GetAttribute("date1904") is "1" or "true")
            {
                CountsFrom1904 = true;
            }
            else if (element.LocalName == "calcPr")
            {
                HasOutOfDateResults = Formulas.AreOutOfDate(element);
            }
            else if (element.LocalName == "sheet")
            {
                var (name, isVisible) = (element["name"] ?? "", element["state"] is null or "visible");
                var found = worksheets[IdOf(element)].Take(1);
                Sheets.AddRange(found.Select(related => new SheetEntry(name, isVisible, related.Part)));
            }
        }
    }

    /// <summary>Those that hold cells, in the order of their tabs.</summary>
    public List<SheetEntry> Sheets { get; } = [];

    public bool CountsFrom1904 { get; }

    public bool HasOutOfDateResults { get; }

    /// <summary>Refuses sheets that together are longer than one may be.</summary>
    public void RequireWithinLimit(IEnumerable<SheetEntry> sheets)
    {
        var bytes = sheets.Sum(sheet => (double)(parts.GetValueOrDefault(sheet.Part)?.Length ?? 0));
        if (bytes > settings.MaxCharactersInDocument)
        {
            throw new InvalidInputException("The workbook's sheets are too large to search. Name one with --sheet.");
        }
    }

    /// <summary>The start of each element of a part. The caller may read on to the element's end.</summary>
    public IEnumerable<XmlReader> Elements(string part)
    {
        var entry = parts.GetValueOrDefault(part) ?? throw new InvalidDataException("A part is absent.");
        using var reader = XmlReader.Create(entry.Open(), settings);
        while (reader.Read())
        {
            if (reader.NodeType == XmlNodeType.Element)
            {
                Limits.XmlDepth.RequireOfInput(reader.Depth + 1, "The workbook's XML");
                yield return reader;
            }
        }
    }

    /// <summary>As <see cref="Elements"/>, for a part that a workbook has once or not at all.</summary>
    public IEnumerable<XmlReader> ElementsOfType(string type) =>
        relationships.Find(related => related.Is(type)) is { } found ? Elements(found.Part) : [];

    private static string IdOf(XmlReader sheet)
    {
        while (sheet.MoveToNextAttribute())
        {
            if (sheet.LocalName == "id")
            {
                return sheet.Value;
            }
        }

        throw new InvalidDataException("A sheet has no part.");
    }

    private static string Resolve(string folder, string target)
    {
        var names = new Stack<string>();
        foreach (var name in (target.StartsWith('/') ? target : folder + target).Split('/'))
        {
            if (name == "..")
            {
                names.TryPop(out _);
            }
            else if (name is not ("" or "."))
            {
                names.Push(name);
            }
        }

        return string.Join('/', names.Reverse());
    }

    private List<Relationship> RelationshipsOf(string part)
    {
        var folder = part[..(part.LastIndexOf('/') + 1)];
        return
        [
            .. Elements($"{folder}_rels/{part[folder.Length..]}.rels")
                .Where(element => element.LocalName == "Relationship")
                .Select(to => new Relationship(to["Id"], to["Type"] ?? "", Resolve(folder, to["Target"] ?? ""))),
        ];
    }

    private sealed record Relationship(string? Id, string Type, string Part)
    {
        public bool Is(string type) => Type.EndsWith($"/{type}", StringComparison.Ordinal);
    }
}
