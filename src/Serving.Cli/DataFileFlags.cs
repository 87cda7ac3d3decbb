using System.CommandLine;
using Serving.Inference.Schema;
using Serving.Tables;

namespace Serving.Cli;

/// <summary>The flags that settle what a data file leaves ambiguous.</summary>
internal sealed class DataFileFlags
{
    public const string InputDescription =
        "A CSV, Parquet, Arrow, JSON Lines or xlsx file, a Parquet folder, or - for standard input";

    private readonly Option<string> separator = new("--separator")
    {
        Description = "The CSV's separator, such as ';' or tab. Detected by default",
        HelpName = "CHARACTER",
    };

    private readonly Option<string> decimalMark = new("--decimal")
    {
        Description = "The CSV's decimal mark. Detected by default",
        HelpName = ".|,",
    };

    private readonly Option<string> encoding = new("--encoding")
    {
        Description = "The CSV's encoding, such as windows-1250. Detected by default",
        HelpName = "NAME",
    };

    private readonly Option<string> sheet = new("--sheet")
    {
        Description = "The workbook's sheet. By default, the first that fits",
        HelpName = "NAME",
    };

    public Symbol[] All => [separator, decimalMark, encoding, sheet];

    public bool AreGiven(Invocation call) =>
        (call.Get(separator) ?? call.Get(decimalMark) ?? call.Get(encoding) ?? call.Get(sheet)) is not null;

    public TableOptions Read(Invocation call) => new()
    {
        Separator = ReadCharacter(call, separator),
        DecimalMark = ReadCharacter(call, decimalMark),
        Encoding = call.Get(encoding),
        Sheet = call.Get(sheet),
    };

    private static char? ReadCharacter(Invocation call, Option<string> option) => call.Get(option) is { } text
        ? TableOptions.CharacterOf(text)
            ?? throw new UsageException($"{option.Name} takes one character, not {UserText.Quote(text)}.")
        : null;
}
