using System.Diagnostics;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Benchmarks;

/// <summary>Timing, in this process and in others.</summary>
internal static class Processes
{
    /// <summary>The median of some runs, after one to warm up.</summary>
    public static double Seconds(Action job, int runs = 5)
    {
        job();
        return Stats.Median(Vec.Of(runs, _ =>
            {
                var clock = Stopwatch.StartNew();
                job();
                return clock.Elapsed.TotalSeconds;
            }));
    }

    /// <summary>What a program prints, with its linear algebra on one thread; null if it is absent or fails.</summary>
    public static string? Output(string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["OMP_NUM_THREADS"] = start.Environment["OPENBLAS_NUM_THREADS"] = "1";
        try
        {
            using Process process = Process.Start(start)!;
            Task<string> errors = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            if (process.ExitCode != 0)
                Console.Error.WriteLine(errors.Result);
            return process.ExitCode == 0 ? output : null;
        }
        catch (System.ComponentModel.Win32Exception)
        {
            return null;
        }
    }

    /// <summary>The numbers that a program prints; NaN if it did not run.</summary>
    public static double[] Numbers(int count, string program, params string[] arguments) =>
        Output(program, arguments) is { } text
            ? Array.ConvertAll(text.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries), n =>
                double.Parse(n, null)
            )
            : Vec.Of(count, _ => double.NaN);

    /// <summary>The time and peak memory of a program, which must succeed.</summary>
    public static Cost Watch(string program, string[] arguments)
    {
        var clock = Stopwatch.StartNew();
        using Process process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
        )!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        _ = process.StandardOutput.ReadToEndAsync();
        long peak = 0;
        while (!process.WaitForExit(TimeSpan.FromMilliseconds(40)))
            peak = Math.Max(peak, PeakOf(process));
        return process.ExitCode == 0
            ? new Cost(clock.Elapsed.TotalSeconds, peak / 1e9)
            : throw new InvalidOperationException(errors.Result);
    }

    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            // It has just ended.
            return 0;
        }
    }
}

internal sealed record Cost(double Seconds, double Gigabytes);
