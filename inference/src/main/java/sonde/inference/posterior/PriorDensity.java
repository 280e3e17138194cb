package sonde.inference.posterior;

import java.util.Arrays;
import java.util.stream.IntStream;
import sonde.inference.distribution.FreeCoordinate;

/** The parts of the prior that every choice of coordinates shares: hyperparameters on the real line, the trend and scalars, and direct measurements. */
public final class PriorDensity {
    private final Posterior posterior;
    private final int lanes;
    private final int inputs;
    private final MeasuredDensity measured;
    private final FreeCoordinate[] coordinates;

    public PriorDensity(Posterior posterior, int lanes) {
        this.posterior = posterior;
        this.lanes = lanes;
        this.inputs = posterior.inputs();
        this.measured = new MeasuredDensity(posterior);
        this.coordinates = IntStream.range(inputs, posterior.dimension())
                .mapToObj(row -> new FreeCoordinate(posterior.prior(row)))
                .toArray(FreeCoordinate[]::new);
    }

    /** Fills the hyperparameters of a block of draws from those of a block of points. */
    public void toDraws(double[] points, double[] draws) {
        for (int at = inputs * lanes; at < points.length; at++) {
            draws[at] = coordinates[at / lanes - inputs].value(points[at]);
        }
    }

    /** A block of points with the draws' hyperparameters on the real line, and their inputs as they are. */
    public double[] toPoints(double[] draws) {
        double[] points = Arrays.copyOf(draws, posterior.dimension() * lanes);
        for (int at = inputs * lanes; at < points.length; at++) {
            points[at] = coordinates[at / lanes - inputs].free(draws[at]);
        }
        return points;
    }

    /**
     * Sets the last row of one lane's draw to its log prior, and returns that of its point.
     *
     * @param ofXi the log density of ξ given the hyperparameters
     * @param logJacobian of the draw's inputs with respect to the point's
     */
    public double weigh(double[] points, double[] draws, int lane, double ofXi, double logJacobian) {
        double ofDraw = ofXi + measured.logDensity(draws, lanes, lane);
        for (int row = posterior.modes(); row < inputs; row++) {
            ofDraw += posterior.prior(row).logDensity(draws[row * lanes + lane]);
        }
        double ofPoint = ofDraw + logJacobian;
        for (int row = inputs; row < posterior.dimension(); row++) {
            int at = row * lanes + lane;
            ofPoint += coordinates[row - inputs].logDensity(points[at], draws[at]);
            ofDraw += posterior.prior(row).logDensity(draws[at]);
        }
        draws[points.length + lane] = ofDraw;
        return Double.isFinite(ofPoint) ? ofPoint : Double.NEGATIVE_INFINITY;
    }
}
