package sonde.inference.method.pickle;

import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;
import sonde.inference.Parallel;
import sonde.inference.kriging.Expansion;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Cholesky;
import sonde.inference.linalg.Panels;

/**
 * Takes coordinates z = (ξ, η) to cells, and back. An array by cell holds the latent field and then the state. One
 * instance serves all threads.
 */
final class Space {
    private final Expansion field;
    private final Expansion state;
    private final KernelPath path;
    private final Panels fieldOf;
    private final Panels stateOf;
    private final Panels ofField;
    private final Panels ofState;
    private @Nullable Covariances covariances;
    /** Factors are megabytes each, so those of finished samples serve the next. */
    private final Deque<Cholesky> spare = new ArrayDeque<>();

    /** Of the expansions, between all pairs of cells. */
    record Covariances(double[][] field, double[][] state) {}

    Space(Expansion field, Expansion state, KernelPath path) {
        this.field = field;
        this.state = state;
        this.path = path;
        this.fieldOf = field.synthesis(path);
        this.stateOf = state.synthesis(path);
        this.ofField = field.analysis(path);
        this.ofState = state.analysis(path);
    }

    KernelPath path() {
        return path;
    }

    int cells() {
        return field.cells();
    }

    int dimension() {
        return field.modes() + state.modes();
    }

    /** What each change of the coordinates does to the cells. */
    double[][] changes(double[][] steps) {
        double[][] changes = new double[steps.length][2 * cells()];
        fieldOf.addTimes(steps, 0, changes, 0);
        stateOf.addTimes(steps, field.modes(), changes, cells());
        return changes;
    }

    /** The cells' values at each point. */
    double[][] values(double[][] points) {
        double[][] values = changes(points);
        for (double[] each : values) {
            for (int cell = 0; cell < cells(); cell++) {
                each[cell] += field.mean()[cell];
                each[cells() + cell] += state.mean()[cell];
            }
        }
        return values;
    }

    /** The transpose of {@link #changes}. */
    double[][] pullBack(double[][] byCell) {
        double[][] byMode = new double[byCell.length][dimension()];
        ofField.addTimes(byCell, 0, byMode, 0);
        ofState.addTimes(byCell, cells(), byMode, field.modes());
        return byMode;
    }

    /** What one coordinate does to the cells. */
    double[] shape(int coordinate) {
        double[] shape = new double[2 * cells()];
        boolean isField = coordinate < field.modes();
        for (int cell = 0; cell < cells(); cell++) {
            shape[isField ? cell : cells() + cell] =
                    isField ? field.shape(cell, coordinate) : state.shape(cell, coordinate - field.modes());
        }
        return shape;
    }

    synchronized Covariances covariances() {
        if (covariances == null) {
            covariances = new Covariances(fieldOf.square(Parallel.SERIAL), stateOf.square(Parallel.SERIAL));
        }
        return covariances;
    }

    synchronized Cholesky borrow() {
        return spare.isEmpty() ? new Cholesky(path) : spare.pop();
    }

    synchronized void giveBack(Cholesky factor) {
        spare.push(factor);
    }
}
