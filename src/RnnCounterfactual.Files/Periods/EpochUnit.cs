using RnnCounterfactual.Files.Cells;

namespace RnnCounterfactual.Files.Periods;

/// <summary>Times that are written as bare counts from 1970, as pandas writes them to JSON.</summary>
/// <param name="Name">What is counted.</param>
/// <param name="PerSecond">How many of those a second has.</param>
internal sealed record EpochUnit(string Name, double PerSecond)
{
    // The seconds from 1973 to 2286. The units are a thousand times apart, so the size of a count tells its unit.
    private const double LeastSeconds = 1e8;
    private const double MostSeconds = 1e10;

    // Milliseconds are pandas' default, so they also reach back to 1500.
    private const double MostMilliseconds = 1.5e13;

    /// <summary>The unit in which some numbers count time; null if they are unlikely to.</summary>
    public static EpochUnit? Of(double[] counts)
    {
        if (counts.Length == 0 || !counts.All(double.IsInteger))
            return null;
        return counts.Max(Math.Abs) switch
        {
            // Other numbers of nine or ten digits are common, and few of them are all whole minutes.
            >= LeastSeconds and < MostSeconds when counts.All(count => count % 60 == 0) => new("seconds", 1),
            >= LeastSeconds * 1e3 and < MostMilliseconds => new("milliseconds", 1e3),
            // The years around 1970 are told from SPSS's seconds, which are as large, by being whole days.
            >= MostSeconds
            and < LeastSeconds * 1e3 when counts.All(count => count % TimeSpan.MillisecondsPerDay == 0) => new(
                "milliseconds",
                1e3
            ),
            >= LeastSeconds * 1e6 and < MostSeconds * 1e6 => new("microseconds", 1e6),
            >= LeastSeconds * 1e9 and < MostSeconds * 1e9 => new("nanoseconds", 1e9),
            _ => null,
        };
    }

    public bool AreLocalMidnights(double[] counts) =>
        DateScale.AreLocalMidnights(Array.ConvertAll(counts, count => count / PerSecond));

    public DateScale Scale(bool areLocalDays)
    {
        DateScale clock = areLocalDays ? DateScale.NearestDay : DateScale.UnixSeconds(null);
        return new DateScale($"{Name} from 1970", count => clock.Spell(count / PerSecond));
    }
}
