package sonde.inference.posterior;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.FreeCoordinate;
import sonde.inference.lanes.Blocks;

/**
 * The parts of the prior that every reparameterization shares: the trends and scalars, direct measurements, and the
 * hyperparameters, which a position holds on the real line. One thread at a time may use it.
 */
public final class PriorDensity {
    /** The priors of single scalars are differenced centrally, over this share of their scale. */
    private static final double DIFFERENCE = 1e-5;

    private final Layout layout;
    private final int lanes;
    private final int inputs;
    private final double[] scales;
    private final List<MeasurementDensity> measurements;
    private final FreeCoordinate[] coordinates;

    public PriorDensity(Target target, int lanes) {
        this.layout = target.layout();
        this.lanes = lanes;
        this.inputs = layout.inputs();
        this.scales = layout.inputScales();
        this.measurements = target.measurementDensities();
        this.coordinates = IntStream.range(inputs, layout.dimension())
                .mapToObj(row -> new FreeCoordinate(layout.prior(row)))
                .toArray(FreeCoordinate[]::new);
    }

    /** Fills the hyperparameters of a block of draws from those of a block of positions. */
    public void toDraws(double[] positions, double[] draws) {
        for (int at = inputs * lanes; at < positions.length; at++) {
            draws[at] = coordinates[at / lanes - inputs].value(positions[at]);
        }
    }

    /** A block of positions with the draws' hyperparameters on the real line, and their inputs as they are. */
    public double[] toPositions(double[] draws) {
        double[] positions = Arrays.copyOf(draws, layout.dimension() * lanes);
        for (int at = inputs * lanes; at < positions.length; at++) {
            positions[at] = coordinates[at / lanes - inputs].free(draws[at]);
        }
        return positions;
    }

    /**
     * Sets the last row of one lane's draw to its log prior, and returns the log prior of its position.
     *
     * @param ofXi the log density of ξ given the hyperparameters
     * @param logJacobian of the draw's inputs with respect to the position's
     */
    public double logPrior(double[] positions, double[] draws, int lane, double ofXi, double logJacobian) {
        double ofDraw = ofXi;
        for (MeasurementDensity measured : measurements) {
            ofDraw += measured.logDensity(Blocks.lane(draws, lanes, lane, 0, layout.dimension()));
        }
        for (int row = layout.modes(); row < inputs; row++) {
            ofDraw += layout.prior(row).logDensity(draws[row * lanes + lane]);
        }
        double ofPosition = ofDraw + logJacobian;
        for (int row = inputs; row < layout.dimension(); row++) {
            int at = row * lanes + lane;
            ofPosition += coordinates[row - inputs].logDensity(positions[at], draws[at]);
            ofDraw += layout.prior(row).logDensity(draws[at]);
        }
        draws[positions.length + lane] = ofDraw;
        return Double.isFinite(ofPosition) ? ofPosition : Double.NEGATIVE_INFINITY;
    }

    /** Adds to a block the derivatives of the measurements' density, and of the priors of the trends and scalars. */
    public void differentiate(double[] draws, double[] byDraw, boolean hyperparametersToo) {
        for (MeasurementDensity measured : measurements) {
            for (int c = 0; c < lanes; c++) {
                double[] gradient =
                        measured.gradient(Blocks.lane(draws, lanes, c, 0, layout.dimension()), hyperparametersToo);
                for (int row = 0; row < gradient.length; row++) {
                    byDraw[row * lanes + c] += gradient[row];
                }
            }
        }
        for (int at = layout.modes() * lanes; at < inputs * lanes; at++) {
            Distribution prior = layout.prior(at / lanes);
            double step = DIFFERENCE * scales[at / lanes];
            double slope = (prior.logDensity(draws[at] + step) - prior.logDensity(draws[at] - step)) / (2 * step);
            byDraw[at] += Double.isFinite(slope) ? slope : 0;
        }
    }

    /** From one row on, turns derivatives by the hyperparameters into those by their positions, and adds their priors'. */
    public void pullBackHyperparameters(double[] positions, double[] gradient, int firstRow) {
        for (int at = firstRow * lanes; at < gradient.length; at++) {
            FreeCoordinate coordinate = coordinates[at / lanes - inputs];
            double above = coordinate.value(positions[at] + DIFFERENCE);
            double below = coordinate.value(positions[at] - DIFFERENCE);
            gradient[at] = (gradient[at] * (above - below)
                            + coordinate.logDensity(positions[at] + DIFFERENCE, above)
                            - coordinate.logDensity(positions[at] - DIFFERENCE, below))
                    / (2 * DIFFERENCE);
        }
    }
}
