using System.Runtime.InteropServices;
using RnnCounterfactual.Cli;
using RnnCounterfactual.Cli.Shell;

FileSizeLimit.Endure();
StartupProfile.Use(args);

// Results are UTF-8 whatever the locale says, so that a program that reads them has nothing to guess.
Console.OutputEncoding = new System.Text.UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
var screen = new Screen(Console.Out, Console.Error)
{
    Caller = Caller.FromEnvironment(),
    DrawsTables = !Console.IsOutputRedirected,
    Progress = Console.IsErrorRedirected ? null : new TerminalProgress(Console.Error),
};

// Ctrl-C asks the run to stop. One that is deep in a solver and does not answer is ended a moment later, which is safe:
// results are only ever moved into place under a plan that the next run can undo.
TimeSpan grace = TimeSpan.FromSeconds(1);
using var stop = new CancellationTokenSource();
void EndAfterGrace()
{
    Thread.Sleep(grace);
    Environment.Exit(App.Stopped(screen));
}
void Interrupt(PosixSignalContext signal)
{
    signal.Cancel = !stop.IsCancellationRequested;
    new Thread(EndAfterGrace) { IsBackground = true }.Start();
    stop.Cancel();
}
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
return App.Run(args, screen, stop.Token);
