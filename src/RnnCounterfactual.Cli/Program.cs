using System.Runtime.InteropServices;
using RnnCounterfactual.Cli;
using RnnCounterfactual.Cli.Shell;

StartupProfile.Use(args);

// The first Ctrl-C asks the run to stop and leave earlier results in place. A second one ends the process at once.
using var stop = new CancellationTokenSource();
void Interrupt(PosixSignalContext signal)
{
    signal.Cancel = !stop.IsCancellationRequested;
    stop.Cancel();
}
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
var screen = new Screen(Console.Out, Console.Error)
{
    DrawsTables = !Console.IsOutputRedirected,
    Progress = Console.IsErrorRedirected ? null : new TerminalProgress(Console.Error),
};
return App.Run(args, screen, stop.Token);
