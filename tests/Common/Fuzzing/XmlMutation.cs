using System.Text;
using System.Xml;
using System.Xml.Linq;

namespace Serving.Tests;

/// <summary>Changes one element of an XML document, which stays XML. Anything else is changed as text.</summary>
internal static class XmlMutation
{
    private const int MostParsedBytes = 200_000;
    private const int DeepNesting = 20_000;

    public static byte[] Apply(byte[] sample, Random random)
    {
        var root = random.Next(8) == 0 ? null : Parse(sample);
        if (root?.Descendants().ToList() is not [_, ..] elements)
        {
            return Mutations.Text(sample, random);
        }

        var (element, other) = (random.Pick(elements), random.Pick(elements));
        if (random.Next(100) == 0)
        {
            return Nest(root, element);
        }

        var attributes = element.Attributes().Where(attribute => !IsReserved(attribute)).ToList();
        var attribute = attributes.ElementAtOrDefault(random.Next(attributes.Count));
        var word = random.Next(2) == 0
            ? random.Pick(Mutations.Words)
            : other.Attributes().Select(known => known.Value).OrderBy(_ => random.Next()).FirstOrDefault("");
        random.Pick<Action>(
        [
            element.Remove,
            () => element.Value = word,
            () => element.AddAfterSelf(element),
            () => element.ReplaceWith(new XElement(other)),
            () => element.Add(new XElement(other)),
            () => attribute?.Remove(),
            () => attribute?.SetValue(word),
            () => attribute?.SetValue(word),
            () => attribute?.SetValue(word),
        ])();
        return Encoding.UTF8.GetBytes(root.ToString(SaveOptions.DisableFormatting));
    }

    private static bool IsReserved(XAttribute attribute) =>
        attribute.IsNamespaceDeclaration || attribute.Name.Namespace == XNamespace.Xml;

    private static byte[] Nest(XElement root, XElement element)
    {
        const string Mark = "nested-here";
        var name = element.Name.LocalName;
        element.Add(Mark);
        var nest = string.Concat(
            Enumerable.Repeat($"<{name}>", DeepNesting).Concat(Enumerable.Repeat($"</{name}>", DeepNesting)));
        return Encoding.UTF8.GetBytes(root.ToString(SaveOptions.DisableFormatting).Replace(Mark, nest));
    }

    // Copying an element recurses, so what may be nested deeply is left to the mutation of text.
    private static XElement? Parse(byte[] xml)
    {
        try
        {
            var root = xml.Length > MostParsedBytes ? null : XElement.Load(new MemoryStream(xml));
            return root?.Descendants().Any(element => element.Ancestors().Skip(200).Any()) == false ? root : null;
        }
        catch (XmlException)
        {
            return null;
        }
    }
}
