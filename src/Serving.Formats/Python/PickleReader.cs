using Serving.Common;

namespace Serving.Formats.Python;

/// <summary>
/// Reads a pickle as an inert tree of names, arguments and state. It imports nothing and calls nothing, and it does not
/// recurse but into the pickles that joblib nests. The tree may share its parts, and may have cycles.
/// </summary>
internal sealed class PickleReader(PickleBytes bytes, int depth = 0)
{
    private const int MostNestedPickles = 8;
    private const int BytesOfAValue = 64;

    private readonly List<object?> stack = [];
    private readonly Stack<int> marks = [];
    private readonly List<object?> memo = [];

    public static bool Recognises(ReadOnlySpan<byte> content) => content is [(byte)Opcode.Protocol, >= 2 and <= 5, ..];

    public object? Read()
    {
        Damage.Unless(depth <= MostNestedPickles, "Its arrays are nested too deeply.");
        for (var opcode = (Opcode)bytes.Byte(); opcode != Opcode.Stop; opcode = (Opcode)bytes.Byte())
        {
            bytes.Count();
            if (!TryChange(opcode))
            {
                stack.Add(Make(opcode));
            }
        }

        return Pop();
    }

    private object? Make(Opcode opcode) => opcode switch
    {
        Opcode.None => null,
        Opcode.True or Opcode.False => opcode == Opcode.True,
        Opcode.UInt8 => bytes.Unsigned(1),
        Opcode.UInt16 => bytes.Unsigned(2),
        Opcode.Int32 => (long)(int)bytes.Unsigned(4),
        Opcode.Long8 => bytes.Integer(1),
        Opcode.Long32 => bytes.Integer(4),
        Opcode.Float => bytes.Float(),
        Opcode.ShortText => bytes.Text(1),
        Opcode.Text => bytes.Text(4),
        Opcode.LongText => bytes.Text(8),
        Opcode.ShortBytes => bytes.Counted(1),
        Opcode.Bytes => bytes.Counted(4),
        Opcode.LongBytes or Opcode.ByteArray => bytes.Counted(8),
        Opcode.EmptyList or Opcode.EmptySet => new List<object?>(),
        Opcode.List or Opcode.FrozenSet => new List<object?>(PopToMark()),
        Opcode.EmptyDictionary => new PythonDictionary(),
        Opcode.Dictionary => SetItems(PopToMark(), new PythonDictionary()),
        Opcode.EmptyTuple => Array.Empty<object?>(),
        Opcode.Tuple => PopToMark(),
        Opcode.Tuple1 or Opcode.Tuple2 or Opcode.Tuple3 => Pop(opcode - Opcode.Tuple1 + 1),
        Opcode.Duplicate => stack[^1],
        Opcode.Get8 => memo[(int)bytes.Unsigned(1)],
        Opcode.Get32 => memo[checked((int)bytes.Unsigned(4))],
        Opcode.Global => PlainValues.Name(bytes.Line(), bytes.Line()),
        Opcode.StackGlobal when Pop(2) is [string module, string name] => PlainValues.Name(module, name),
        Opcode.Reduce or Opcode.NewObject => Call(Pop(2)),
        Opcode.NewObjectWithKeywords => Call(Pop(3)),
        _ => throw new InvalidDataException($"It has the instruction 0x{(byte)opcode:x2} where none such belongs."),
    };

    /// <summary>False for an instruction that makes a value instead.</summary>
    private bool TryChange(Opcode opcode)
    {
        switch (opcode)
        {
            case Opcode.Protocol or Opcode.Frame or Opcode.ReadOnlyBuffer:
                bytes.Take(opcode == Opcode.Frame ? sizeof(long) : opcode == Opcode.Protocol ? 1 : 0);
                return true;
            case Opcode.Mark:
                marks.Push(stack.Count);
                return true;
            case Opcode.Pop or Opcode.PopMark:
                _ = opcode == Opcode.Pop ? Pop(1) : PopToMark();
                return true;
            case Opcode.Memoize or Opcode.Put8 or Opcode.Put32:
                Remember(opcode == Opcode.Memoize ? memo.Count : bytes.Unsigned(opcode == Opcode.Put8 ? 1 : 4));
                return true;
            case Opcode.Append or Opcode.Appends or Opcode.AddItems:
                var items = opcode == Opcode.Append ? Pop(1) : PopToMark();
                (stack[^1] as List<object?>)?.AddRange(items);
                return true;
            case Opcode.SetItem or Opcode.SetItems:
                SetItems(opcode == Opcode.SetItem ? Pop(2) : PopToMark(), stack[^1] as PythonDictionary);
                return true;
            case Opcode.Build:
                Build(Pop());
                return true;
            default:
                return false;
        }
    }

    private static PythonDictionary? SetItems(object?[] pairs, PythonDictionary? dictionary)
    {
        for (var index = 0; index < pairs.Length; index += 2)
        {
            dictionary?.Set(pairs[index], pairs[index + 1]);
        }

        return dictionary;
    }

    private object? Call(object?[] parts)
    {
        var arguments = parts[1] as object?[] ?? throw new InvalidDataException("A call has no arguments.");
        CountCopies(arguments);
        return PlainValues.OfCall(parts[0], arguments);
    }

    private void Build(object? state)
    {
        CountCopies(state as object?[] ?? []);
        PlainValues.SetState(stack[^1], state);
        if (stack[^1] is PythonObject { Class.Name: "NumpyArrayWrapper", Attributes: { } wrapper })
        {
            stack[^1] = ReadJoblibArray(wrapper);
        }
    }

    // One large value could otherwise be referred to, and copied, again and again.
    private void CountCopies(object?[] parts)
    {
        foreach (var part in parts)
        {
            bytes.Count(part switch
            {
                string text => text.Length / BytesOfAValue,
                System.Collections.ICollection collection => collection.Count,
                ReadOnlyMemory<byte> content when parts is [NumpyType, _] => content.Length / BytesOfAValue,
                _ => 0,
            } + 1);
        }
    }

    // joblib writes an array's bytes into the stream after a description of it, or for objects a pickle of their own.
    private object? ReadJoblibArray(PythonDictionary wrapper)
    {
        var type = wrapper["dtype"] as NumpyType ?? throw new InvalidDataException("An array has no type.");
        if (type.Kind == 'O')
        {
            return new PickleReader(bytes, depth + 1).Read();
        }

        if (wrapper.GetValueOrDefault("numpy_array_alignment_bytes") is not null)
        {
            bytes.Counted(1);
        }

        var shape = NumpyArray.ShapeOf(wrapper["shape"]);
        var content = bytes.Take((long)NumpyArray.LengthOf(shape) * type.Size);
        return new NumpyArray().Fill(type, shape, wrapper["order"] is "F", content);
    }

    private void Remember(long index)
    {
        Damage.Unless(index <= memo.Count + 1, "It numbers its values out of order.");
        memo.AddRange(new object?[Math.Max(0, index + 1 - memo.Count)]);
        memo[(int)index] = stack[^1];
    }

    private object? Pop() => Pop(1)[0];

    private object?[] PopToMark() => Pop(stack.Count - marks.Pop());

    private object?[] Pop(int count)
    {
        var popped = stack.GetRange(stack.Count - count, count).ToArray();
        stack.RemoveRange(stack.Count - count, count);
        return popped;
    }
}
