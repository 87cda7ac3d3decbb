using System.CommandLine;
using Serving.Cli.Output;
using Serving.Inference.Schema;
using Serving.Tables.Conversion;

namespace Serving.Cli.Exchange;

internal sealed class ConvertCommand : Subcommand
{
    private readonly Argument<string> input = new("INPUT") { Description = DataFileFlags.InputDescription };

    private readonly Option<string> output = new("--output")
    {
        Description = "The file to write: .csv, .parquet, .jsonl or .xlsx",
        HelpName = "FILE",
        Required = true,
    };

    private readonly Option<string> filter = new("--filter")
    {
        Description = "The rows to keep, such as 'sex == \"m\" and age >= 18'",
        HelpName = "CONDITION",
    };

    private readonly Option<string[]> include =
        new("--include") { Description = "The only columns to keep: names, prefix* or *suffix", HelpName = "A,B" };

    private readonly Option<string[]> exclude =
        new("--exclude") { Description = "Columns to leave out: names, prefix* or *suffix", HelpName = "A,B" };

    private readonly Option<string[]> categorical =
        new("--categorical") { Description = "A CSV's columns that are text, whatever they hold", HelpName = "A,B" };

    private readonly DataFileFlags dataFile = new();

    public ConvertCommand()
        : base("convert", "Convert data between CSV, Parquet, JSON Lines and xlsx") =>
        Declare([input, output, filter, include, exclude, categorical, .. dataFile.All]);

    protected override Task RunAsync(Invocation call)
    {
        var (source, path) = (call.Get(input), call.Get(output)!);
        var converter = new Converter(path);
        var options = dataFile.Read(call) with
        {
            Filter = call.Get(filter),
            Include = call.GetList(include),
            Exclude = call.GetList(exclude),
            Categorical = call.GetList(categorical),
        };
        Converted result = null!;
        WholeFile.RequireNotInput(path, source);
        WholeFile.Write(path, stream => result = converter.Convert(source, options, stream, call.Cancellation));
        Terminal.Warn(result.Warnings);
        call.Report(new { Output = path, result.Rows, result.Columns }, () => Terminal.Write(
            $"Wrote {UserText.Count(result.Rows, "row")} of {UserText.Count(result.Columns, "column")} to {path}."));
        return Task.CompletedTask;
    }
}
