using System.Text;
using System.Text.RegularExpressions;
using Serving.Common;

namespace Serving.Formats.Python;

/// <summary>NumPy's file of one array: a header that is a Python literal, and then the items.</summary>
internal static partial class NpyFile
{
    public static NumpyArray Read(ReadOnlyMemory<byte> content)
    {
        var bytes = new PickleBytes(content);
        var start = bytes.Take(8).Span;
        Damage.Unless(start[1..].StartsWith("NUMPY"u8), "An array's file is not NumPy's.");
        var header = bytes.Counted(start[6] == 1 ? 2 : 4);
        var parts = Header().Match(Encoding.UTF8.GetString(header.Span)).Groups;
        Damage.Unless(parts[0].Success, "An array's file has a header that cannot be read.");
        var type = parts["code"].Success
            ? new NumpyType(parts["code"].Value)
            : NumpyType.OfRecords(Field().Matches(parts["fields"].Value)
                .Select(field => (field.Groups["name"].Value, new NumpyType(field.Groups["code"].Value))));
        var sizes = parts["shape"].Value.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries);
        var shape = NumpyArray.ShapeOf(Array.ConvertAll(sizes, object? (size) => long.Parse(size, provider: null)));
        var items = bytes.Take((long)NumpyArray.LengthOf(shape) * type.Size);
        return new NumpyArray().Fill(type, shape, parts["fortran"].Value == "True", items);
    }

    [GeneratedRegex(
        @"^\{'descr': ('(?<code>[^']+)'|\[(?<fields>[^\]]*)\]), 'fortran_order': (?<fortran>True|False), " +
        @"'shape': \((?<shape>[0-9, ]*)\)")]
    private static partial Regex Header();

    [GeneratedRegex(@"\('(?<name>[^']*)', '(?<code>[^']+)'\)")]
    private static partial Regex Field();
}
