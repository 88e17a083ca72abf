using RnnCounterfactual.Cli.Commands;
using RnnCounterfactual.Cli.Shell;

namespace RnnCounterfactual.Cli.Flags;

/// <summary>The command that a file's columns suggest.</summary>
internal static class Suggestion
{
    /// <summary>A sentence with the command; null if the file does not look like a panel.</summary>
    public static string? For(DataFile file, string command, Call call)
    {
        if (file.GuessColumns() is not { } guess)
            return null;

        string[] treatment = (command, guess) switch
        {
            ("design", _) => call.Has(DesignCommand.Durations) ? [] : ["--treated-count", "3", "--duration", "4"],
            (_, { Treated: { } flags }) => ["--treated", flags],
            (_, { FirstTreated: { } dates }) => ["--first-treated", dates],
            _ => ["--treated-units", "A,B", "--from", "PERIOD"],
        };
        string[] given = [.. call.Arguments.Skip(1)];
        if (PanelFlags.Treatment.Any(call.Has))
            treatment = [];
        string[] columns = ["--unit", guess.Unit, "--time", guess.Time, "--outcome", guess.Outcome, .. treatment];
        Caller caller = call.Screen.Caller;
        string line = caller.Language is null
            ? Call.Quoted([command, .. given, .. columns])
            : caller.Arguments(columns);
        return $"The columns suggest this; check the outcome: {line}";
    }
}
