using Eso.Compute;

namespace Eso.Networks;

/// <summary>
/// v + mlp.2(GELU(mlp.0(z) + M(z))), with z = norm2(v). The modal term M multiplies each mode of z by a matrix of its
/// own, as a layer of NORM or FNO does. It ends each of ESO's blocks, or is a light block by itself.
/// </summary>
internal sealed class MlpBlock : IBlock
{
    private readonly Layer norm, mlpIn, mlpOut;
    private readonly Parameter? matrices;
    private readonly ModalTerm term;

    /// <param name="isAlone">Whether no mixer comes before it. Its first layer then starts larger.</param>
    public MlpBlock(ParameterSet parameters, string name, EsoOptions options, bool isAlone)
    {
        int width = options.Width;
        term = options.Modal;
        norm = parameters.Norm($"{name}.norm2", width);
        mlpIn = isAlone
            ? parameters.UniformLayer($"{name}.mlp.0", width, width)
            : parameters.Linear($"{name}.mlp.0", width, width);
        mlpOut = parameters.Linear($"{name}.mlp.2", width, width);
        int[] shape = term == ModalTerm.Fourier
            ? [.. options.Frequencies, 2 * width, width]
            : [options.Modes, width, width];

        // They start near zero, within ±1 / 8C.
        matrices = term == ModalTerm.None ? null : parameters.Uniform($"{name}.modal", 64 * width * width, shape);
    }

    public Tensor Forward(IOperations ops, Tensor v, IReadOnlyList<Tensor> geometry)
    {
        var z = ops.LayerNorm(v, norm);
        var mixed = term switch
        {
            ModalTerm.Basis => ops.ModalMix(z, matrices!, toTarget: false),
            ModalTerm.Fourier => ops.FourierMix(z, matrices!),
            _ => null,
        };
        return ops.Linear(ops.Gelu(ops.Linear(z, mlpIn, addTo: mixed)), mlpOut, addTo: v);
    }
}
