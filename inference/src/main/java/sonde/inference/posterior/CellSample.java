package sonde.inference.posterior;

import java.util.ArrayList;
import java.util.List;
import sonde.inference.lanes.KernelPath;

/** The latent fields at a spread of their cells, for checks that need not see every one. */
public final class CellSample {
    private static final int MAX_CELLS = 400;

    private CellSample() {}

    /** By sampled cell, over all the fields, and then by draw. */
    public static double[][] of(Target target, KernelPath path, double[][] draws) {
        List<double[]> all = new ArrayList<>();
        for (Field field : target.fields()) {
            FieldPrior.Worker worker = field.prior().worker(target.layout(), path);
            double[] latent = new double[field.cells()];
            double[][] byCell = new double[Math.min(field.cells(), MAX_CELLS)][draws.length];
            for (int k = 0; k < draws.length; k++) {
                worker.latent(draws[k], 1, 0, latent);
                for (int i = 0; i < byCell.length; i++) {
                    // An uneven step keeps the sample off the columns of a grid.
                    double place =
                            byCell.length == latent.length ? i : (i + i * 0.618 % 1) * latent.length / byCell.length;
                    byCell[i][k] = latent[(int) place];
                }
            }
            all.addAll(List.of(byCell));
        }
        return all.toArray(double[][]::new);
    }
}
