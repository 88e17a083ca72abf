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

        string[] columns = guess.IsSeries ? OfSeries(guess, call) : OfPanel(guess, command, call);
        if (guess.IsSeries && command != "estimate")
            return null;
        Caller caller = call.Screen.Caller;
        string line = caller.Language is null
            ? Call.Quoted([command, .. call.Arguments.Skip(1), .. columns])
            : caller.Arguments(columns);
        return $"The columns suggest this; check the outcome{(guess.Controls.Count > 0 ? ", and that the treatment moves no control" : "")}: {line}";
    }

    private static string[] OfPanel(PanelColumns guess, string command, Call call)
    {
        bool takesDesigns = command is "estimate" or "regress";
        string[] treatment = (command, guess) switch
        {
            _ when PanelFlags.Treatment.Any(call.Has) => [],
            ("design", _) => call.Has(DesignCommand.Durations) ? [] : ["--treated-count", "3", "--duration", "4"],
            (_, { Dose: { } dose }) when takesDesigns => ["--dose", dose],
            (_, { Treated: { } flags }) => ["--treated", flags],
            (_, { FirstTreated: { } dates }) => ["--first-treated", dates],
            _ => ["--treated-units", "A,B", "--from", "PERIOD"],
        };
        string[] design =
            guess.CrossSections && !call.Has(DesignFlags.CrossSections) ? ["--cross-sections"]
            : guess.Eligible is { } eligible && !call.Has(DesignFlags.Eligible) ? ["--eligible", eligible]
            : [];
        return
        [
            "--unit",
            guess.Unit,
            "--time",
            guess.Time,
            "--outcome",
            guess.Outcome,
            .. treatment,
            .. takesDesigns ? design : [],
        ];
    }

    private static string[] OfSeries(PanelColumns guess, Call call)
    {
        string[] time = guess.Time == "" ? [] : ["--time", guess.Time];
        string[] date =
            PanelFlags.Treatment.Any(call.Has) ? []
            : guess.Treated is { } flags ? ["--treated", flags]
            : ["--from", "PERIOD"];
        string[] controls =
            guess.Controls.Count == 0 || call.Has(PanelFlags.Controls)
                ? []
                : ["--controls", string.Join(',', guess.Controls)];
        return [.. time, "--outcome", guess.Outcome, .. date, .. controls];
    }
}
