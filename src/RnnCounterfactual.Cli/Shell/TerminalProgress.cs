using Spectre.Console;

namespace RnnCounterfactual.Cli.Shell;

/// <summary>A progress bar with the time that is left. It appears only once a run has taken a while.</summary>
internal sealed class TerminalProgress(TextWriter terminal) : IProgress<ProgressStep>
{
    private const int QuietMilliseconds = 500;
    private const int RefreshMilliseconds = 100;
    private const int Tick = 5;

    private readonly Lock gate = new();
    private readonly long firstShown = Environment.TickCount64 + QuietMilliseconds;
    private ProgressStep latest;
    private Thread? drawing;
    private volatile bool isClearing;

    public void Report(ProgressStep value)
    {
        lock (gate)
        {
            latest = value;
            if (drawing is not null)
                return;
            drawing = new Thread(Draw) { IsBackground = true };
            drawing.Start();
        }
    }

    /// <summary>Takes the bar off the screen, until the next report.</summary>
    public void Clear()
    {
        isClearing = true;
        drawing?.Join();
        drawing = null;
        isClearing = false;
    }

    private void Draw()
    {
        // A stage may report only its start, so the wait is here.
        while (!isClearing && Environment.TickCount64 < firstShown)
            Thread.Sleep(Tick);
        if (isClearing)
            return;

        IAnsiConsole console = AnsiConsole.Create(
            new AnsiConsoleSettings { Out = new AnsiConsoleOutput(terminal), Interactive = InteractionSupport.Yes }
        );
        ProgressColumn[] columns =
        [
            new TaskDescriptionColumn(),
            new ProgressBarColumn(),
            new PercentageColumn(),
            new RemainingTimeColumn(),
        ];
        console.Progress().AutoClear(true).HideCompleted(true).Columns(columns).Start(Follow);
    }

    /// <summary>Each stage gets a bar of its own, so that the time left comes from its own pace.</summary>
    private void Follow(ProgressContext context)
    {
        ProgressTask? bar = null;
        while (!isClearing)
        {
            ProgressStep step;
            lock (gate)
                step = latest;
            if (bar is null || bar.Description != Markup.Escape(step.Stage) || step.Done < bar.Value)
            {
                bar?.StopTask();
                bar = context.AddTask(Markup.Escape(step.Stage), maxValue: step.Total);
            }
            bar.Value = step.Done;
            Thread.Sleep(RefreshMilliseconds);
        }
    }
}
