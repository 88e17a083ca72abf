using RnnCounterfactual.Numerics;

namespace RnnCounterfactual.Uncertainty.Placebos;

/// <summary>One series' cross-fitted errors, and the placebos that are drawn from them.</summary>
internal sealed class CrossFitErrors
{
    // A unit's own effect is compared with this many stand-ins, those whose design is most like its own. Those of
    // another design only make up the number that a 95% interval needs twice over.
    private const int MostPerUnit = 199;
    private const int FewestPerUnit = 39;

    private readonly Estimate estimate;
    private readonly Studentiser studentiser;

    /// <summary>The members of each block that stands in; none where its fit was refused.</summary>
    private readonly StandInFit[][] byBlock;

    /// <param name="estimate">The estimate.</param>
    /// <param name="plan">The stand-ins and the draws.</param>
    /// <param name="studentiser">Measures the noise.</param>
    /// <param name="fits">For each of the plan's fits, the gaps of every stand-in; null if it was refused.</param>
    public CrossFitErrors(Estimate estimate, CrossFitPlan plan, Studentiser studentiser, double[][]?[] fits)
    {
        this.estimate = estimate;
        this.studentiser = studentiser;
        Queue<StandInFit>[] waiting = Vec.Of(fits.Length, k => new Queue<StandInFit>(
            fits[k] is { } gaps ? studentiser.Describe(plan.Fits[k].StandIns, gaps) : []
        ));
        byBlock = Array.ConvertAll(plan.Blocks, block =>
            fits[block.Fit] is null ? [] : Array.ConvertAll(block.StandIns, _ => waiting[block.Fit].Dequeue())
        );
    }

    public IEnumerable<StandInFit> StandIns => byBlock.SelectMany(members => members);

    /// <summary>The members of one placebo; none if none of its stand-ins could be fitted.</summary>
    public Member[] Members(SignedBlock[] draw) =>
        [.. draw.SelectMany(block => byBlock[block.Position], (block, fit) => studentiser.MemberOf(fit, block.Sign))];

    /// <summary>Gives the placebos of each treated unit's own effect, by its row.</summary>
    /// <param name="range">The outcome's, beyond which no error is scaled.</param>
    public Func<int, List<PlaceboLine>> UnitLines(double range)
    {
        StandInFit[] all =
        [
            .. byBlock
                .Where(members => members.Length > 0)
                .Select(members => members[0])
                .DistinctBy(fit => fit.StandIn.Unit),
        ];
        Dictionary<int, StandInFit> real = studentiser.Real.ToDictionary(fit => fit.StandIn.Unit);
        Func<StandInFit, double> sizeOf = studentiser.UnitErrors(all);
        UnitDesign DesignOf(int unit) => new(estimate.Layout.CellsOf(unit), real[unit].History.Observations + 1);
        var errors = all.Select(fit => (Design: DesignOf(fit.StandIn.TreatedUnit), Error: fit.Effect / sizeOf(fit)))
            .Where(unit => double.IsFinite(unit.Error))
            .ToArray();

        double[] Nearest(UnitDesign design)
        {
            var ranked = errors.OrderBy(unit => unit.Design.DistanceTo(design)).Take(MostPerUnit);
            return
            [
                .. ranked
                    .Where((unit, rank) => unit.Design == design || rank < FewestPerUnit)
                    .Select(unit => unit.Error),
            ];
        }
        Dictionary<UnitDesign, double[]> byDesign = real
            .Keys.Select(DesignOf)
            .Distinct()
            .ToDictionary(design => design, Nearest);

        return unit =>
        {
            double size = sizeOf(real[unit]);
            return
            [
                .. byDesign[DesignOf(unit)].Select(error => new PlaceboLine(Math.Clamp(size * error, -range, range))),
            ];
        };
    }

    /// <summary>How many treated cells a unit has, and how many periods of history.</summary>
    private readonly record struct UnitDesign(int Cells, int History)
    {
        public double DistanceTo(UnitDesign other) =>
            Math.Abs(Math.Log((Cells + 1.0) / (other.Cells + 1)))
            + Math.Abs(Math.Log((History + 1.0) / (other.History + 1)));
    }
}
