#:project ../src/RnnCounterfactual.Files
#:project ../src/RnnCounterfactual.Neural
#:project ../src/RnnCounterfactual.Reports
#:property PublishAot=false

// The twin of comparing-methods.ipynb. From this folder: dotnet run -c Release comparing-methods.cs
using RnnCounterfactual;

// US states adopted right-to-carry laws in different years. Which method predicts their violent crime best, and do the
// methods agree?
var panel = PanelFile.Read("../data/guns.csv", unit: "state", time: "year", outcome: "violent", treated: "law").Log();
Save(Plots.Design(panel));

// A backtest gives the real adoption dates to states that never adopted, where the truth is known.
Method[] methods = { new EncoderDecoder(), new Did(), new Scm(), new Sdid(), new Gsc() };
var backtest = new Backtest { Runs = 8 }.Run(panel, methods);
Show(backtest.Ranking);
Save(Plots.Backtest(backtest));

var analyses = methods
    .Select(m => m.Estimate(panel))
    .Select(e => new Analysis(e, new RandomizationTest().Run(e)))
    .ToArray();
Save(Report.Of(analyses).Figures.Single(f => f.Name == "estimates"));

static void Show(Table table) => Console.WriteLine(table.ToText());

static void Save(Figure figure)
{
    string folder = Directory.CreateDirectory("rnncf-comparing-methods").FullName;
    string path = Path.Combine(folder, $"{Directory.GetFiles(folder).Length + 1}-{figure.Name}.png");
    File.WriteAllBytes(path, figure.ToPng());
    Console.WriteLine($"Wrote {path}");
}
