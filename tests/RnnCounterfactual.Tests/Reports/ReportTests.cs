using System.Xml.Linq;
using Microsoft.Playwright;
using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Tests;

public sealed class ReportTests : IDisposable
{
    private static readonly string[] Hostile = ["<script>alert(1)</script>", "=1+1", "a_b%"];

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void UsersLabelsStayTextEverywhere()
    {
        WriteHostileReport();
        Assert.DoesNotContain("<script", scratch.Read("report.html"), StringComparison.OrdinalIgnoreCase);
        XElement[] design = [.. XDocument.Parse(scratch.Read("figures/design.svg")).Descendants()];
        Assert.DoesNotContain(design, e => e.Name.LocalName == "script");
        Assert.All(Hostile, label =>
            Assert.Contains(design, e => e.Name.LocalName == "text" && e.Value.Trim() == label)
        );
        Assert.Contains(",'=1+1,", scratch.Read("counterfactual.csv"), StringComparison.Ordinal);
        Assert.Equal(Hostile[1], scratch.Table("counterfactual.csv").Texts("unit")[0]);
        Assert.All([@"a\_b\%", @"\textless{}script\textgreater{}"], text =>
            Assert.Contains(text, scratch.Read("tables/leave-one-out.tex"), StringComparison.Ordinal)
        );
        Assert.Contains(@"\<script\>", scratch.Read("tables/leave-one-out.md"), StringComparison.Ordinal);
        Assert.Equal(
            [0x89, (byte)'P', (byte)'N', (byte)'G'],
            File.ReadAllBytes(Path.Combine(scratch.Out, "figures/effects.png"))[..4]
        );
    }

    [ProgramFact("chromium")]
    public async Task ThePageOpensOfflineWithoutErrors()
    {
        WriteHostileReport();
        using IPlaywright playwright = await Playwright.CreateAsync();
        await using IBrowser browser = await playwright.Chromium.LaunchAsync(
            new()
            {
                ExecutablePath = Needs.Program("chromium"),
                Args = ["--disable-background-networking", "--disable-component-update", "--disable-sync"],
            }
        );
        IPage page = await browser.NewPageAsync();
        string address = new Uri(Path.Combine(scratch.Out, "report.html")).AbsoluteUri;
        List<string> events = [];
        page.Console += (_, message) => events.Add(message.Text);
        page.PageError += (_, error) => events.Add(error);
        page.Dialog += (_, dialog) => events.Add(dialog.Message);
        page.Request += (_, request) => events.Add(request.Url);
        await page.GotoAsync(address);
        Assert.Equal([address], events.Where(e => !e.StartsWith("data:", StringComparison.Ordinal)));
        Assert.True(
            await page.EvaluateAsync<bool>(
                "document.images.length >= 6 && [...document.images].every(i => i.naturalWidth > 0)"
            )
        );
        string text = await page.InnerTextAsync("body");
        Assert.All(Hostile, label => Assert.Contains(label, text, StringComparison.Ordinal));
    }

    [Fact]
    public void TheReportShowsWhatAppliesAndItsPlotsCanBeRestyled()
    {
        Estimate did = new Did().Estimate(Make.Guns());
        Report report = Report.Of(new Analysis(did));
        Assert.Equal(["counterfactual", "effects", "running-total", "design"], report.Figures.Select(f => f.Name));
        Assert.Contains("3.3% lower", report.ToHtml(), StringComparison.Ordinal);
        Assert.DoesNotContain(
            "%",
            new Analysis(new Did().Estimate(Make.Factors().Treat(1, 15).Panel())).Finding(),
            StringComparison.Ordinal
        );
        report.Figures[0].Plot.Title("My own title");
        Assert.Contains("My own title", report.Figures[0].ToSvg(), StringComparison.Ordinal);
    }

    private void WriteHostileReport()
    {
        Grid grid = Make.Factors(24).Assign([1], _ => Grid.Schedule(20, 15));
        scratch.Run(
            "estimate",
            scratch.Write("panel.csv", (grid with { Units = [.. Hostile, .. grid.Units[3..]] }).Csv()),
            Make.Columns + " --method scm,did --check leave-one-out,bounds"
        );
    }
}
