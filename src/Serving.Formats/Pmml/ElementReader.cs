using System.Runtime.InteropServices;
using System.Text;
using System.Xml;
using Serving.Inference;

namespace Serving.Formats.Pmml;

/// <summary>Reads a document in one pass, leaving out the parts that cannot change a score.</summary>
internal sealed class ElementReader(XmlReader reader)
{
    private static readonly HashSet<string> Descriptive =
        ["MiningBuildTask", "ModelStats", "ModelExplanation", "ModelVerification", "Partition", "PCovMatrix"];

    // In many forests this is every fourth element, and no message ever needs its line.
    private static readonly Element True = new("True", [], [], "", 0);

    private readonly Stack<(string Name, string[] Attributes, int FirstChild, int Line)> open = [];
    private readonly List<Element> finished = [];
    private readonly List<string> attributes = [];
    private readonly StringBuilder text = new();

    // A forest repeats a few names and operators very many times. Each slot keeps the last text with its hash.
    private readonly string?[] recent = new string[1 << 14];

    static ElementReader() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static Element Read(byte[] content)
    {
        var settings = new XmlReaderSettings { DtdProcessing = DtdProcessing.Prohibit, XmlResolver = null };
        try
        {
            using var reader = XmlReader.Create(new MemoryStream(content), settings);
            return new ElementReader(reader).ReadRoot();
        }
        catch (XmlException fault) when (fault.Message.Contains("DTD", StringComparison.Ordinal))
        {
            throw new InvalidModelException(
                "The file has a DTD (a DOCTYPE declaration), which is never read. Remove it: PMML needs none.", fault);
        }
        catch (Exception fault) when (fault is XmlException or ArgumentException or NotSupportedException)
        {
            var cause = string.Concat(fault.Message.Where(character => !char.IsControl(character)).Take(200));
            throw new InvalidModelException($"The file is cut short or is not well-formed XML. {cause}", fault);
        }
    }

    private Element ReadRoot()
    {
        while (!reader.EOF)
        {
            if (reader.NodeType == XmlNodeType.Element && IsLeftOut())
            {
                Skip();
            }
            else
            {
                Take();
                reader.Read();
            }
        }

        return finished[0];
    }

    // The cells of a table's row may have any name.
    private bool IsLeftOut() => open.TryPeek(out var parent) && parent.Name != "row" && (reader.LocalName == "Extension"
        ? reader.GetAttribute("extender") != Extensions.Extender
        : Descriptive.Contains(reader.LocalName));

    private void Skip()
    {
        var (depth, isOpen) = (reader.Depth, !reader.IsEmptyElement);
        while (isOpen && reader.Read())
        {
            RequireWithinDepth();
            isOpen = reader.Depth > depth;
        }

        reader.Read();
    }

    private void RequireWithinDepth() => Limits.XmlDepth.RequireOfModel(reader.Depth, "The model's XML");

    private void Take()
    {
        switch (reader.NodeType)
        {
            case XmlNodeType.Element:
                Open();
                break;
            case XmlNodeType.EndElement:
                Close();
                break;
            case XmlNodeType.Text or XmlNodeType.CDATA or XmlNodeType.Whitespace or XmlNodeType.SignificantWhitespace:
                text.Append(reader.Value);
                break;
        }
    }

    private void Open()
    {
        var (name, isEmpty, line) = (reader.LocalName, reader.IsEmptyElement, ((IXmlLineInfo)reader).LineNumber);
        RequireWithinDepth();
        attributes.Clear();
        while (reader.MoveToNextAttribute())
        {
            attributes.Add(Element.Standardised(reader.Name));
            attributes.Add(Shared(reader.Value));
        }

        open.Push((name, [.. attributes], finished.Count, line));
        text.Clear();
        if (isEmpty)
        {
            Close();
        }
    }

    private void Close()
    {
        var (name, values, firstChild, line) = open.Pop();
        var children = CollectionsMarshal.AsSpan(finished)[firstChild..].ToArray();
        finished.RemoveRange(firstChild, children.Length);
        var element = new Element(name, values, children, children.Length == 0 ? Shared(text.ToString()) : "", line);
        finished.Add(element is { Name: "True", Text: "", Children: [] } && values.Length == 0 ? True : element);
    }

    private string Shared(string value)
    {
        ref var slot = ref recent[value.GetHashCode(StringComparison.Ordinal) & (recent.Length - 1)];
        return slot == value ? slot : slot = value;
    }
}
