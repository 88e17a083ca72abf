#:project ../src/RnnCounterfactual.Files
#:project ../src/RnnCounterfactual.Reports
#:property PublishAot=false

// The twin of reconciliation.ipynb. From this folder: dotnet run -c Release reconciliation.cs
using RnnCounterfactual;

// Murder and robbery rates are fitted in logs, each on its own, and so is their sum. The three counterfactuals do not
// add up until they are reconciled.
Panel Read(string crime) =>
    PanelFile.Read("../data/guns.csv", unit: "state", time: "year", outcome: crime, treated: "law");
var series = new Dictionary<string, Panel> { ["murder"] = Read("murder"), ["robbery"] = Read("robbery") };
var reconciler = new Reconciler(Hierarchy.Parse("both=murder+robbery"))
{
    Transform = Transform.Log,
    Weights = ReconciliationWeights.Variance,
};
var result = reconciler.Estimate(new Sdid(), series);
Show(result.Incoherence());
Show(result.Movement());

// Every series gets the same placebos, and each placebo is reconciled too.
var intervals = result.Infer(new RandomizationTest());
Save(Plots.Effects(result.Reconciled["robbery"], intervals["robbery"]));

static void Show(Table table) => Console.WriteLine(table.ToText());

static void Save(Figure figure)
{
    string folder = Directory.CreateDirectory("rnncf-reconciliation").FullName;
    string path = Path.Combine(folder, $"{Directory.GetFiles(folder).Length + 1}-{figure.Name}.png");
    File.WriteAllBytes(path, figure.ToPng());
    Console.WriteLine($"Wrote {path}");
}
