using System.Runtime.InteropServices;
using RnnCounterfactual.Cli;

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
return App.Run(args, Console.Out, Console.Error, showProgress: !Console.IsErrorRedirected, stop.Token);
