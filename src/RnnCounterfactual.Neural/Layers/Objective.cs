namespace RnnCounterfactual.Neural.Layers;

/// <summary>A loss at some weights. Given a place for it, it also writes its gradient there.</summary>
internal delegate double Objective(float[] weights, float[]? gradient);
