using RnnCounterfactual.Reports.Paper;

namespace RnnCounterfactual;

/// <summary>
/// A table as a journal prints it: a column for each method or specification, standard errors in parentheses below the
/// estimates, the sample, and notes that say what was estimated.
/// </summary>
public sealed class PaperTable
{
    private readonly PaperLayout layout;

    private PaperTable(PaperLayout layout) => this.layout = layout;

    /// <summary>Some analyses, side by side.</summary>
    public static PaperTable Of(params IReadOnlyList<Analysis> analyses)
    {
        InputException.Unless(analyses.Count > 0, "A table needs at least one analysis.");
        return new(EstimateColumns.Of([.. analyses.Select(analysis => analysis.Result)]));
    }

    /// <summary>Some regressions, side by side.</summary>
    public static PaperTable Of(params IReadOnlyList<RegressionResult> regressions)
    {
        InputException.Unless(
            regressions.Count > 0 && regressions.All(own => own.Design is not null),
            "A table needs at least one regression, and each must come from PanelRegression or EventStudyRegression."
        );
        return new(RegressionColumns.Of(regressions));
    }

    /// <summary>A table environment, which needs the package booktabs.</summary>
    public string ToLatex() => PaperLatex.Of(layout);

    /// <summary>The table in Markdown.</summary>
    public string ToMarkdown() => PaperMarkdown.Of(layout);

    /// <summary>An HTML table with its own styles, as notebooks display it and word processors take it.</summary>
    public string ToHtml() => PaperHtml.Of(layout);

    /// <summary>The table in Markdown.</summary>
    public override string ToString() => ToMarkdown();
}
