package sonde.inference.method.pickle;

import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleFunction;
import sonde.inference.linalg.Dense;

/**
 * One sample's L-BFGS search for the least of ½|R(z) − ω|² + ½|z − α|². The {@link Optimiser} does its products with the
 * expansions, so an iteration comes in parts: {@link #pull}, {@link #unwind}, {@link #rewind} and {@link #advance}.
 */
final class Descent {
    private static final int MEMORY = 10;
    private static final int MAX_BACKTRACKS = 30;
    private final Equations equations;
    private final Perturbation perturbation;
    private final List<Pair> pairs = new ArrayList<>();
    private final double[] loads = new double[MEMORY];
    private Place place;
    private double[] gradient = new double[0];
    private double[] taken = new double[0];
    private double decrement = Double.POSITIVE_INFINITY;

    /** The random shifts α of the prior and ω of the residuals. */
    record Perturbation(double[] prior, double[] residuals) {
        static Perturbation none(Space space) {
            return new Perturbation(new double[space.dimension()], new double[space.cells()]);
        }
    }

    /** A point, its values by cell, R − ω there, and the loss. */
    record Place(double[] point, double[] values, double[] misfits, double loss) {}

    /** A step, what it did to the gradient, and the inner product of the two. */
    private record Pair(double[] step, double[] change, double curvature) {}

    Descent(Equations equations, Perturbation perturbation, double[] point, double[] values) {
        this.equations = equations;
        this.perturbation = perturbation;
        this.place = at(point, values);
    }

    private Place at(double[] point, double[] values) {
        double[] misfits = equations.residuals(values);
        Dense.addMultiple(misfits, -1, perturbation.residuals());
        double loss = (Dense.square(misfits) + Dense.square(Dense.plus(point, -1, perturbation.prior()))) / 2;
        return new Place(point, values, misfits, Double.isNaN(loss) ? Double.POSITIVE_INFINITY : loss);
    }

    Place place() {
        return place;
    }

    /** The squared length of the last direction, in standard deviations of the local Gaussian. */
    double decrement() {
        return decrement;
    }

    /** The gradient of the residuals' part of the loss, by cell. */
    double[] pull(Jacobian jacobian) {
        return jacobian.transposedTimes(place.misfits());
    }

    /** Takes the pull by coordinate, and gives the vector that the preconditioner is to be applied to. */
    double[] unwind(double[] pulled, boolean forget) {
        Dense.addMultiple(pulled, 1, place.point());
        Dense.addMultiple(pulled, -1, perturbation.prior());
        if (forget) {
            pairs.clear();
        } else if (taken.length > 0) {
            remember(Dense.plus(pulled, -1, gradient));
        }
        gradient = pulled;
        double[] vector = gradient.clone();
        for (int k = pairs.size() - 1; k >= 0; k--) {
            loads[k] = Dense.dot(pairs.get(k).step(), vector) / pairs.get(k).curvature();
            Dense.addMultiple(vector, -loads[k], pairs.get(k).change());
        }
        return vector;
    }

    private void remember(double[] change) {
        double curvature = Dense.dot(taken, change);
        if (curvature > 1e-6 * Dense.square(taken)) {
            if (pairs.size() == MEMORY) {
                pairs.remove(0);
            }
            pairs.add(new Pair(taken, change, curvature));
        }
    }

    /** Turns the preconditioned vector into the direction to step against. */
    void rewind(double[] vector) {
        for (int k = 0; k < pairs.size(); k++) {
            Pair pair = pairs.get(k);
            Dense.addMultiple(vector, loads[k] - Dense.dot(pair.change(), vector) / pair.curvature(), pair.step());
        }
        decrement = Dense.dot(gradient, vector);
    }

    /** Searches along a line, by fitting parabolas. False if no point on it is lower. */
    boolean advance(double[] direction, double[] change) {
        DoubleFunction<Place> along = length ->
                at(Dense.plus(place.point(), -length, direction), Dense.plus(place.values(), -length, change));
        double length = 1;
        Place best = along.apply(length);
        for (int tries = 0; tries < MAX_BACKTRACKS && decrement > 0; tries++) {
            double bend = best.loss() - place.loss() + decrement * length;
            double ratio = bend > 0 ? Math.min(Math.max(decrement * length / (2 * bend), 0.2), 3) : 3;
            if (Math.abs(ratio - 1) > 0.1) {
                Place other = along.apply(length * ratio);
                if (other.loss() < best.loss() || best.loss() >= place.loss()) {
                    best = other;
                    length *= ratio;
                }
            }
            if (best.loss() < place.loss()) {
                taken = Dense.plus(best.point(), -1, place.point());
                place = best;
                return true;
            }
        }
        return false;
    }
}
