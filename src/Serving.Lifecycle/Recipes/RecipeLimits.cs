using Serving.Inference;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Serving.Lifecycle.Recipes;

/// <summary>Bounds a recipe's YAML before it is loaded, since loading recurses and a stack overflow is fatal.</summary>
internal static class RecipeLimits
{
    private const int MostDepth = 16;

    public static void Check(string yaml)
    {
        // The parser of events does not recurse.
        var parser = new Parser(new StringReader(yaml));
        var depth = 0;
        while (Next(parser) is { } current)
        {
            depth += current.NestingIncrease;
            if (depth > MostDepth)
            {
                throw new InvalidInputException($"Line {current.Start.Line} of the recipe is nested too deeply.");
            }

            // An alias can make a node of any depth or size, or one that holds itself.
            if (current is AnchorAlias)
            {
                throw new InvalidInputException(
                    $"Line {current.Start.Line} of the recipe has an alias, which recipes do not take. " +
                    "Write the value out, or quote a text that starts with *.");
            }
        }
    }

    // Loading stops at the same mistake, and explains it.
    private static ParsingEvent? Next(Parser parser)
    {
        try
        {
            return parser.MoveNext() ? parser.Current : null;
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException or ArgumentException)
        {
            return null;
        }
    }
}
