#:project ../src/RnnCounterfactual.Files
#:project ../src/RnnCounterfactual.Reports
#:property PublishAot=false

// The twin of planning.ipynb. From this folder: dotnet run -c Release planning.cs
using RnnCounterfactual;

// It is 1988, and three states are to pilot a programme for four years. Which three, and how small an effect would
// show?
var columns = new PanelColumns("name", "year", "sales") { ExcludeUnits = ["California"] };
var past = PanelFile.Read("../data/cigar.csv", columns with { End = "1988" }).Log();
var plan = new DesignPlanner(new Sdid(), TreatedCounts: [3], Durations: [4]).Search(past);
Console.WriteLine(plan.Finding);
Show(plan.Overview().Take(5));
Save(plan.ToReport().Figures[0]);

// Four years later the data are in. No pilot really ran, so the planned test should find nothing.
var chosen = plan.Candidates[0];
var later = PanelFile.Read("../data/cigar.csv", columns with { TreatedUnits = chosen.Units, From = "1989" }).Log();
var estimate = new Sdid().Estimate(later);
var inference = plan.Test.Run(estimate);
Console.WriteLine(new Analysis(estimate, inference).Finding());
Save(Plots.Effects(estimate, inference));

static void Show(Table table) => Console.WriteLine(table.ToText());

static void Save(Figure figure)
{
    string folder = Directory.CreateDirectory("rnncf-planning").FullName;
    string path = Path.Combine(folder, $"{Directory.GetFiles(folder).Length + 1}-{figure.Name}.png");
    File.WriteAllBytes(path, figure.ToPng());
    Console.WriteLine($"Wrote {path}");
}
