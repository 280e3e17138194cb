package sonde.inference.prior;

import java.util.Arrays;
import sonde.inference.NamedArrays;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneKernels;

/**
 * A linear map that is held as a whole matrix.
 *
 * @param values by cell and then mode
 */
public record Shapes(double[] values, int modes) implements LinearMap {
    @Override
    public int cells() {
        return values.length / modes;
    }

    @Override
    public double[] row(int cell) {
        return Arrays.copyOfRange(values, cell * modes, (cell + 1) * modes);
    }

    @Override
    public Shapes leading(int count) {
        if (count == modes) {
            return this;
        }
        double[] fewer = new double[cells() * count];
        Arrays.setAll(fewer, at -> values[at / count * modes + at % count]);
        return new Shapes(fewer, count);
    }

    @Override
    public NamedArrays into(NamedArrays arrays) {
        return arrays.with("shapes", values);
    }

    @Override
    public Evaluator evaluator(KernelPath path) {
        LaneKernels kernels = path.kernels();
        return new Evaluator() {
            @Override
            public void latent(double[] draws, int lanes, int firstCell, double[] field) {
                int entries = field.length / lanes * modes;
                double[] wanted = entries == values.length
                        ? values
                        : Arrays.copyOfRange(values, firstCell * modes, firstCell * modes + entries);
                kernels.multiply(wanted, modes, draws, field, lanes);
            }

            @Override
            public void pullBack(double[] byCell, int lanes, double[] byDraw) {
                kernels.addTransposed(values, modes, byCell, byDraw, lanes);
            }
        };
    }
}
