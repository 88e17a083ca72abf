#:project ../src/RnnCounterfactual.Files
#:project ../src/RnnCounterfactual.Neural
#:project ../src/RnnCounterfactual.Reports
#:property PublishAot=false

// The twin of homestead.ipynb. From this folder: dotnet run -c Release homestead.cs
using RnnCounterfactual;

// Poulos and Zeng ask whether homestead policy raised school spending. This program sets their protocol beside a leak-
// free fit; `rnncf study homestead` runs the whole study.  The code below downloads the authors' data, unless
// `HOMESTEAD_DATA` names a folder that has it.
var folder = System.IO.Directory.CreateTempSubdirectory("homestead").FullName;
var arguments = new List<string>
{
    "../src/RnnCounterfactual.Cli/bin/Release/net10.0/rnncf.dll",
    "study",
    "homestead-data",
    "--no-report",
    "--out",
    folder,
};
if (Environment.GetEnvironmentVariable("HOMESTEAD_DATA") is string local)
    arguments.AddRange(new[] { "--data", local });
var tool = System.Diagnostics.Process.Start(
    new System.Diagnostics.ProcessStartInfo("dotnet", arguments) { RedirectStandardError = true }
)!;
var messages = tool.StandardError.ReadToEnd();
tool.WaitForExit();
if (tool.ExitCode != 0)
    throw new InvalidOperationException(messages);

Panel Read(string outcome) =>
    PanelFile.Read(folder + "/education.csv", unit: "state", time: "year", outcome: outcome, treated: "treated");
var observed = Read("log_spending").Between(1789, 1942);
Save(Plots.Design(observed));

// The published network predicts one year ahead from the treated states' own outcomes, so its line follows them after
// adoption.
var published = new PaperEncoderDecoder().Estimate(Read("carried_forward"));
Save(Plots.Counterfactual(published));

// The default network never sees those outcomes.
var estimate = new EncoderDecoder().Estimate(observed);
var inference = new RandomizationTest { Draws = 99 }.Run(estimate);
Console.WriteLine(new Analysis(estimate, inference).Finding());
Console.WriteLine(string.Join("\n", estimate.Warnings));
Save(Plots.Effects(estimate, inference));

static void Save(Figure figure)
{
    string folder = Directory.CreateDirectory("rnncf-homestead").FullName;
    string path = Path.Combine(folder, $"{Directory.GetFiles(folder).Length + 1}-{figure.Name}.png");
    File.WriteAllBytes(path, figure.ToPng());
    Console.WriteLine($"Wrote {path}");
}
