/**
 * Arithmetic on blocks, in which row {@code i} of lane {@code c} is at {@code i * lanes + c}.
 *
 * <p>Whatever feeds a draw uses only lanewise + − × ÷ √ and {@link sonde.inference.lanes.MultiplyAdd}, in a fixed order. Those are
 * exactly rounded, so the vector and the plain kernels give the same bits, compiled or not, at any block width. The Vector
 * API's own EXP, LOG and reductions do not.
 */
package sonde.inference.lanes;
