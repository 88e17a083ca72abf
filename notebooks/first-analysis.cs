#:project ../src/RnnCounterfactual.Files
#:project ../src/RnnCounterfactual.Neural
#:project ../src/RnnCounterfactual.Reports
#:property PublishAot=false

// The twin of first-analysis.ipynb. From this folder: dotnet run -c Release first-analysis.cs
using RnnCounterfactual;

// California began a tobacco programme in 1989. What would cigarette sales have been without it?
var panel = PanelFile.Read("../data/cigar.csv", unit: "name", time: "year", outcome: "sales", treated: "treated");
var estimate = new EncoderDecoder { Seed = 1 }.Estimate(panel);
Save(Plots.Counterfactual(estimate));

// Each control in turn pretends to be treated. Their errors give the interval.
var inference = new RandomizationTest().Run(estimate);
Console.WriteLine(new Analysis(estimate, inference).Finding());
Save(Plots.Effects(estimate, inference));

// The gaps in held-out years before 1989 should be near zero.
Show(estimate.PreTrendTest());

static void Show(Table table) => Console.WriteLine(table.ToText());

static void Save(Figure figure)
{
    string folder = Directory.CreateDirectory("rnncf-first-analysis").FullName;
    string path = Path.Combine(folder, $"{Directory.GetFiles(folder).Length + 1}-{figure.Name}.png");
    File.WriteAllBytes(path, figure.ToPng());
    Console.WriteLine($"Wrote {path}");
}
