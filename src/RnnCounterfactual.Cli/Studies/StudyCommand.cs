namespace RnnCounterfactual.Cli;

/// <summary>Runs one of the built-in studies.</summary>
internal static class StudyCommand
{
    private static readonly Dictionary<string, Func<Study, Action>> Studies = new()
    {
        ["homestead"] = HomesteadStudy.Plan,
        ["homestead-data"] = HomesteadData.PlanExport,
        ["placebo"] = PlaceboStudy.Plan,
        ["reconciliation"] = ReconciliationStudy.Plan,
        ["prop99"] = Prop99Study.Plan,
        ["india-gdp"] = IndiaStudy.Plan,
    };

    public static Verb Verb => new("study", $"Reproduce a published study. NAME is {string.Join(", ", Studies.Keys)}.", "reconciliation --repeats 4", "NAME",
        () =>
        [
            new("data", "DIR", "A folder with the study's data."), new("full", null, "The paper's sizes and numbers of runs. It can take hours or days."),
            new("repeats", "N", "The number of seeds or placebo runs, in place of the quick or full default."), Flag.Seed, Flag.Out, Flag.NoReport, .. JobStore.Flags,
        ], Run);

    private static void Run(Call call)
    {
        // A study first registers its fits, and returns what writes it up once they are done.
        Func<Study, Action> plan = Studies.GetValueOrDefault(call.Argument) ?? throw new InputException(Text.Unknown("study", call.Argument, Studies.Keys));
        var study = new Study(call);
        Action writeUp = plan(study);
        if (!study.Jobs.Complete())
            return;
        writeUp();
        study.Finish();
    }
}
