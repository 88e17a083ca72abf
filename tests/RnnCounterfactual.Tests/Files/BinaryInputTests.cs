using RnnCounterfactual.Files.Formats;
using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Tests;

/// <summary>Files that other software wrote; Fixtures/foreign/write.R says how.</summary>
public class BinaryInputTests
{
    private static readonly PanelColumns Columns = new("region", "date", "sales") { Treated = "treated" };

    public static TheoryData<string> Files =>
        [
            .. Directory
                .GetFiles(Needs.Fixture("foreign"))
                .Select(Path.GetFileName)
                .OfType<string>()
                .Where(name => name != "write.R")
                .Order(),
        ];

    [Theory, MemberData(nameof(Files))]
    public void EveryFormatHoldsTheSamePanel(string name)
    {
        // Stata and R also keep the regions as labelled codes, and the periods as quarters or times.
        foreach (
            PanelColumns columns in Path.GetExtension(name) is ".dta" or ".rds"
                ? [Columns, Columns with { Unit = "code", Time = "quarter" }]
                : new[] { Columns }
        )
        {
            Panel panel = PanelFile.Read(Needs.Fixture("foreign/" + name), columns);
            Assert.Equal(["Zürich", "01", "North East"], panel.Units);
            Assert.Equal([2005, 2005.25, 2005.5, 2005.75], panel.Periods.Select(p => p.Position));
            Assert.Equal([1.5, 2.25, double.NaN, 4000.125, 5, 6, 7, 8, -9, 10, 11, 12], panel.Grid.Outcomes.Data);
            Assert.Equal([4, 2, 4], Vec.Of(3, panel.Grid.Adoption));
        }
    }

    [Theory, MemberData(nameof(Files))]
    public void CutOrCorruptFilesGiveOnlyCleanErrors(string name)
    {
        byte[] whole = SheetReader.Unpacked(File.ReadAllBytes(Needs.Fixture("foreign/" + name)), name);
        int refused = 0;
        int rounds = Path.GetExtension(name) is ".xlsx" or ".parquet" ? 60 : 900;
        for (int seed = 0; seed < rounds; seed++)
        {
            var rng = new Rng(seed);
            byte[] bytes = seed % 3 == 0 ? whole[..rng.Below(whole.Length)] : [.. whole];
            for (int k = 0; seed % 3 == 1 && k < 4; k++)
                bytes[rng.Below(bytes.Length)] = (byte)rng.Below(256);
            // A length field that claims the most it can.
            if (seed % 3 == 2)
                new byte[] { 0x7F, 0xFF, 0xFF, 0x7F }.CopyTo(bytes, rng.Below(bytes.Length - 4));
            Exception? fault = Record.Exception(() => TextInputTests.Read(bytes, Columns));
            Assert.True(fault is null or InputException, $"seed {seed}: {fault}");
            refused += fault is null ? 0 : 1;
        }
        Assert.True(refused > rounds / 5);
    }

    [ReferenceFact]
    public void GermanyInStataEqualsItsCsvTwin()
    {
        var columns = new PanelColumns("country", "year", "gdp")
        {
            TreatedUnits = ["West Germany"],
            From = "1990",
            Covariates = ["trade"],
        };
        Panel stata = PanelFile.Read(Needs.Data("studies/germany.dta"), columns);
        Panel text = PanelFile.Read(Needs.Data("studies/germany.csv"), columns);
        Assert.Equal(
            // The covariate is stored in single precision in one file, so it stays out of the fit.
            new Scm()
                .Estimate((text.Grid with { Covariates = [] }).Panel())
                .CounterfactualTable()
                .ToCsv(),
            new Scm().Estimate((stata.Grid with { Covariates = [] }).Panel()).CounterfactualTable().ToCsv()
        );
        Check.Close(text.Grid.Covariates[0].Values.Data, stata.Grid.Covariates[0].Values.Data, 1e-4);
    }
}
