namespace RnnCounterfactual.Panels;

/// <summary>The units that are first treated in one period.</summary>
internal sealed record Cohort(int Adoption, int[] Units);
