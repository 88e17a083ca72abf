namespace RnnCounterfactual.Neural;

/// <summary>What the training loop needs to know, from the leak-free networks and the published ones alike.</summary>
internal interface INetworkSettings
{
    int Epochs { get; }

    int Patience { get; }

    int BatchSize { get; }

    double LearningRate { get; }
}
