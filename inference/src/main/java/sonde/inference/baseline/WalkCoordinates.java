package sonde.inference.baseline;

import java.util.Optional;
import sonde.inference.lanes.LaneKernels;
import sonde.inference.lanes.LaneMatrix;
import sonde.inference.posterior.Posterior;
import sonde.inference.posterior.PriorDensity;
import sonde.inference.posterior.PriorFactor;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trial;

/** Between a walk's points and draws, for a block. A point holds ξ, or with rotations the y of ξ = L Q y. */
final class WalkCoordinates implements Sampler.Prior {
    private final Optional<Rotations> rotations;
    private final int modes;
    private final int lanes;
    private final LaneKernels kernels;
    private final PriorDensity density;
    private final PriorFactor factor;
    private final double[] white;
    private final double[] squares;

    WalkCoordinates(Methods.Setting setting, Optional<Rotations> rotations, int lanes) {
        Posterior posterior = setting.posterior();
        this.rotations = rotations;
        this.modes = posterior.modes();
        this.lanes = lanes;
        this.kernels = setting.path().kernels();
        this.density = new PriorDensity(posterior, lanes);
        this.factor = new PriorFactor(posterior, setting.path(), lanes);
        this.white = new double[posterior.inputs() * lanes];
        this.squares = new double[lanes];
    }

    @Override
    public void evaluate(Trial trial) {
        System.arraycopy(trial.point, 0, trial.draw, 0, white.length);
        System.arraycopy(trial.point, 0, white, 0, white.length);
        density.toDraws(trial.point, trial.draw);
        LaneMatrix lower = factor.at(trial.draw);
        if (rotations.isPresent()) {
            rotate(trial.point, trial.point, white, modes, 1);
        } else {
            lower.solve(white);
        }
        kernels.dot(white, 0, lanes, white, 0, lanes, modes, squares);
        if (rotations.isPresent()) {
            lower.times(white);
            System.arraycopy(white, 0, trial.draw, 0, modes * lanes);
        }
        for (int c = 0; c < lanes; c++) {
            double logDeterminant = lower.logDeterminant(c, modes);
            trial.logPrior[c] = density.weigh(
                    trial.point,
                    trial.draw,
                    c,
                    -0.5 * squares[c] - logDeterminant,
                    rotations.isPresent() ? logDeterminant : 0);
        }
    }

    /** The block of points that stands for a block of draws. */
    double[] points(double[] draws) {
        double[] points = density.toPoints(draws);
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
