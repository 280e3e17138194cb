package sonde.inference.method.baseline;

import java.util.Optional;
import sonde.inference.lanes.LaneKernels;
import sonde.inference.linalg.LaneMatrix;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.PriorDensity;
import sonde.inference.posterior.PriorFactor;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.Setting;

/** Between a walk's points and draws, for a block. A point holds ξ, or with rotations the y of ξ = L Q y. */
final class WalkCoordinates implements Reparameterization.Worker {
    private final Optional<Rotations> rotations;
    private final int modes;
    private final int lanes;
    private final LaneKernels kernels;
    private final PriorDensity density;
    private final PriorFactor factor;
    private final double[] white;
    private final double[] squares;

    WalkCoordinates(Setting setting, Optional<Rotations> rotations, int lanes) {
        Layout layout = setting.layout();
        this.rotations = rotations;
        this.modes = layout.modes();
        this.lanes = lanes;
        this.kernels = setting.path().kernels();
        this.density = new PriorDensity(setting.target(), lanes);
        this.factor = new PriorFactor(layout, setting.path(), lanes);
        this.white = new double[layout.inputs() * lanes];
        this.squares = new double[lanes];
    }

    @Override
    public void forward(double[] points, double[] draws, double[] logPrior) {
        System.arraycopy(points, 0, draws, 0, white.length);
        System.arraycopy(points, 0, white, 0, white.length);
        density.toDraws(points, draws);
        LaneMatrix lower = factor.at(draws);
        if (rotations.isPresent()) {
            rotate(points, points, white, modes, 1);
        } else {
            lower.solve(white);
        }
        kernels.dot(white, 0, lanes, white, 0, lanes, modes, squares);
        if (rotations.isPresent()) {
            lower.times(white);
            System.arraycopy(white, 0, draws, 0, modes * lanes);
        }
        for (int c = 0; c < lanes; c++) {
            double logDeterminant = lower.logDeterminant(c, modes);
            logPrior[c] = density.logPrior(
                    points, draws, c, -0.5 * squares[c] - logDeterminant, rotations.isPresent() ? logDeterminant : 0);
        }
    }

    @Override
    public double[] inverse(double[] draws) {
        double[] points = density.toPositions(draws);
        if (rotations.isPresent()) {
            System.arraycopy(draws, 0, white, 0, white.length);
            factor.at(draws).solve(white);
            rotate(points, white, points, 1, modes);
        }
        return points;
    }

    /** Multiplies by each lane's Q, or with the steps exchanged by its transpose. */
    private void rotate(double[] points, double[] from, double[] to, int rowStep, int columnStep) {
        for (int c = 0; c < lanes; c++) {
            double[] rotation = rotations.orElseThrow().at(points, lanes, c);
            for (int i = 0; i < modes; i++) {
                double sum = 0;
                for (int j = 0; j < modes; j++) {
                    sum += rotation[i * rowStep + j * columnStep] * from[j * lanes + c];
                }
                to[i * lanes + c] = sum;
            }
        }
    }
}
