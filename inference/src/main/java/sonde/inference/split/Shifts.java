package sonde.inference.split;

import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import sonde.inference.Dense;
import sonde.inference.RandomStream;
import sonde.inference.Triangle;

/**
 * Proposes hyperparameters, with w left as it is, by Crank–Nicolson steps about a Student-t.
 *
 * @param mean of θ
 * @param factor the lower Cholesky factor of its covariance
 */
record Shifts(double[] mean, Triangle factor) {
    private static final double FREEDOM = 8;

    /** Short steps free a chain from a tail that is heavier than the Student-t's. */
    private static final double SHORT_SHARE = 0.15;

    static final double ACCEPTANCE = 0.3;

    /** Nothing if the covariance is not positive definite. */
    static Optional<Shifts> of(double[] mean, DMatrixRMaj covariance) {
        return Optional.of(new Shifts(mean, Triangle.factor(covariance.data.clone(), mean.length)))
                .filter(shifts -> Double.isFinite(shifts.factor.logDeterminant()));
    }

    /** Turns whitened coordinates into θ, in place. */
    double[] colour(double[] white) {
        factor.times(white);
        Dense.addMultiple(white, 1, mean);
        return white;
    }

    /**
     * Moves θ in place.
     *
     * @param stepSize 1 for an independent draw
     * @return what the log density must gain by more than, for the move to be accepted
     */
    double propose(double[] theta, double stepSize, RandomStream random) {
        int size = mean.length;
        double step = random.uniform() < SHORT_SHARE ? stepSize * (0.1 + 0.5 * random.uniform()) : stepSize;
        Dense.addMultiple(theta, -1, mean);
        factor.solve(theta);
        double before = FREEDOM + Dense.dot(theta, 0, theta, size);
        // A Student-t is a Gaussian of random scale, which is drawn given the point.
        double fresh = step
                * Math.sqrt(before / (2 * random.gamma((FREEDOM + size) / 2).sample()));
        for (int i = 0; i < size; i++) {
            theta[i] = Math.sqrt(1 - step * step) * theta[i] + fresh * random.normal();
        }
        double after = FREEDOM + Dense.dot(theta, 0, theta, size);
        colour(theta);
        return StrictMath.log(random.uniform()) - (FREEDOM + size) / 2 * StrictMath.log(after / before);
    }
}
