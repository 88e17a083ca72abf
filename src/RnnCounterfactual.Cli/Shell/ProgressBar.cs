namespace RnnCounterfactual.Cli;

/// <summary>A one-line progress bar for a terminal, redrawn at most ten times a second.</summary>
internal sealed class ProgressBar(TextWriter terminal) : IProgress<ProgressStep>, IDisposable
{
    private const int Width = 24;

    private readonly Lock gate = new();
    private long next = Environment.TickCount64 + 200;
    private int drawn;

    public void Report(ProgressStep value)
    {
        lock (gate)
        {
            if (Environment.TickCount64 < next)
                return;
            next = Environment.TickCount64 + 100;
            int filled = (int)((long)Width * value.Done / Math.Max(value.Total, 1));
            string line = $"[{new string('#', filled).PadRight(Width, '.')}] {value.Done}/{value.Total} {value.Stage}";
            terminal.Write("\r" + line.PadRight(drawn));
            drawn = line.Length;
        }
    }

    public void Clear()
    {
        lock (gate)
        {
            terminal.Write(drawn > 0 ? $"\r{new string(' ', drawn)}\r" : "");
            drawn = 0;
        }
    }

    public void Dispose() => Clear();
}
