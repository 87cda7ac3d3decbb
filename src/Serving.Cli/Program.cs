using System.Globalization;
using System.Runtime.InteropServices;
using Serving.Cli;
using Serving.Cli.Output;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;

using var interruption = new CancellationTokenSource();
using var reminder = new Timer(_ => Terminal.Note("Stopping. Press Ctrl+C again to stop at once."));
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
return await new ServingCommand(args.FirstOrDefault()).RunAsync(args, StandardStreams.OfProcess, interruption.Token);

// The first signal asks the command to stop cleanly, and a second ends the process.
void Interrupt(PosixSignalContext signal)
{
    if (interruption.IsCancellationRequested)
    {
        Environment.Exit(Failures.Interrupted);
    }

    signal.Cancel = true;
    if (signal.Signal == PosixSignal.SIGINT)
    {
        reminder.Change(TimeSpan.FromSeconds(1), Timeout.InfiniteTimeSpan);
    }

    interruption.Cancel();
}
