using RnnCounterfactual.Panels;

namespace RnnCounterfactual.Contract;

/// <summary>A panel that has passed the <see cref="Gate"/> for a method, with its usable units in canonical order.</summary>
internal sealed class PreparedPanel
{
    /// <exception cref="InputException">The method cannot fit the panel.</exception>
    public PreparedPanel(Method method, Panel panel, bool isPretended = false)
    {
        (Method, Panel admitted) = Gate.Admit(method, panel, isPretended);
        Panel = Method.Arrange(admitted);
        Method.RequireControls(Grid);
        Method.CheckDesign(new UntreatedPanel(Grid));
    }

    public Method Method { get; }

    public Panel Panel { get; }

    public Grid Grid => Panel.Grid;

    public Estimate Fit(Work work) => new(Method, Panel, Method.Predict(Grid, work));
}
