using Serving.Cli.Output;
using Serving.Training;
using Spectre.Console;

namespace Serving.Cli.Training;

/// <summary>Shows progress on standard error: a bar on a terminal, and a line for each activity when piped.</summary>
internal sealed class ProgressDisplay(ProgressTask? bar) : IProgress<TrainingProgress>
{
    private string? activity;

    public static Task<T> ShowAsync<T>(Func<IProgress<TrainingProgress>, Task<T>> work)
    {
        if (!Terminal.Streams.ErrorIsTerminal)
        {
            return work(new ProgressDisplay(bar: null));
        }

        var console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error) });
        return console.Progress().AutoClear(true)
            .StartAsync(context => work(new ProgressDisplay(context.AddTask("Training", maxValue: 1))));
    }

    public void Report(TrainingProgress value)
    {
        if (bar is not null)
        {
            bar.Description(Markup.Escape(value.Activity)).Value(value.Fraction);
        }
        else if (value.Activity != activity)
        {
            Terminal.Note($"{value.Activity}...");
        }

        activity = value.Activity;
    }
}
