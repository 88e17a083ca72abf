using System.Runtime.InteropServices;
using TorchSharp;
using static TorchSharp.torch;

namespace RnnCounterfactual.Neural.Layers;

/// <summary>Runs functions of a flat weight vector in libtorch, and frees their tensors.</summary>
internal sealed class Autograd
{
    private readonly Device device;

    public Autograd(ComputeDevice device)
    {
        InputException.Unless(
            device == ComputeDevice.Cpu || cuda.is_available(),
            "No CUDA device is available. It needs an NVIDIA GPU and TorchSharp's CUDA package "
                + "(TorchSharp-cuda-linux or -windows) in the program. Use the device 'cpu'."
        );
        this.device = device == ComputeDevice.Cuda ? CUDA : CPU;
    }

    public Objective Of(Func<Tensor, Tensor> loss) =>
        (weights, gradient) =>
        {
            if (gradient is null)
                return Evaluate(weights, flat => loss(flat).item<float>());
            using var scope = Enter();
            Tensor flat = tensor(weights, device: device).requires_grad_();
            Tensor value = loss(flat);
            MemoryMarshal.Cast<byte, float>(autograd.grad([value], [flat])[0].cpu().bytes).CopyTo(gradient);
            return value.item<float>();
        };

    public T Evaluate<T>(float[] weights, Func<Tensor, T> body)
    {
        using var scope = Enter();
        using var frozen = no_grad();
        return body(tensor(weights, device: device));
    }

    /// <summary>
    /// The limit of one thread for each operation reaches a new thread only when something there asks for it, and
    /// matrix products do not. Until then MKL splits them across cores, which changes their last bits.
    /// </summary>
    private static DisposeScope Enter()
    {
        _ = get_num_threads();
        return NewDisposeScope();
    }
}
