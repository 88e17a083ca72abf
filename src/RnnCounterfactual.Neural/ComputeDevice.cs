namespace RnnCounterfactual;

/// <summary>Where a network runs.</summary>
public enum ComputeDevice
{
    /// <summary>The processor.</summary>
    Cpu,

    /// <summary>An NVIDIA GPU. It needs TorchSharp's CUDA package in your program, and is untested.</summary>
    Cuda,
}
