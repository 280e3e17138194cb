package sonde.inference.method.pickle;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import sonde.inference.linalg.Cholesky;
import sonde.inference.linalg.Dense;

/**
 * Minimises several perturbed losses together, so that their products with the expansions are products of matrices. A
 * search that has ended drops out, and none depends on the others.
 */
final class Optimiser {
    private static final int MAX_ITERATIONS = 600;
    /** Up to here, or a quarter of the cells, the whole Hessian is cheaper than the stiff equations'. */
    private static final int FEW_COORDINATES = 64;

    private static final int LONGEST_REUSE = 12;
    /** Early steps are long, and what they show of the curvature is soon out of date. */
    private static final int EARLY = 8;
    /** A search ends when its next step is this many posterior standard deviations, as the root mean square over directions. */
    private static final double CLOSE = 1e-4;

    /** The same for the samples of a large problem, where each further digit costs half as much again. */
    private static final double CLOSE_ENOUGH = 1e-2;

    private final Equations equations;
    private final Space space;
    private final boolean whole;

    Optimiser(Equations equations) {
        this.equations = equations;
        this.space = equations.space();
        this.whole = space.dimension() <= Math.max(FEW_COORDINATES, space.cells() / 4);
    }

    /** The unperturbed minimum, unless the search for it fails. */
    Optional<Descent.Place> mode(double[] start) {
        Search search = new Search(
                new Descent(
                        equations, Descent.Perturbation.none(space), start, space.values(new double[][] {start})[0]),
                null);
        return run(List.of(search), CLOSE).get(0);
    }

    /** The first step from the mode, with its Hessian, goes to the linearised solution. A search that fails gives nothing. */
    List<Optional<Descent.Place>> samples(Laplace laplace, List<Descent.Perturbation> perturbations) {
        return run(
                perturbations.stream()
                        .map(each -> new Search(
                                new Descent(equations, each, laplace.mode(), laplace.values()), laplace.factor()))
                        .toList(),
                whole ? CLOSE : CLOSE_ENOUGH);
    }

    private List<Optional<Descent.Place>> run(List<Search> searches, double closeness) {
        List<Search> active = searches;
        for (int iteration = 0; iteration < MAX_ITERATIONS && !active.isEmpty(); iteration++) {
            double[][] directions = directions(active, iteration);
            double[][] changes = space.changes(directions);
            for (int k = 0; k < directions.length; k++) {
                active.get(k).step(directions[k], changes[k], iteration, closeness * closeness * space.dimension());
            }
            active = active.stream().filter(search -> !search.ended).toList();
        }
        searches.forEach(search -> space.giveBack(search.storage));
        return searches.stream()
                .map(search -> Optional.of(search.descent.place()).filter(place -> search.converged))
                .toList();
    }

    private double[][] directions(List<Search> active, int iteration) {
        double[][] vectors = space.pullBack(
                active.stream().map(search -> search.pull(iteration)).toArray(double[][]::new));
        Arrays.setAll(vectors, k -> active.get(k).unwind(vectors[k]));
        int[] stiff = IntStream.range(0, vectors.length)
                .filter(k -> active.get(k).stiff != null)
                .toArray();
        double[][] changes =
                space.changes(Arrays.stream(stiff).mapToObj(k -> vectors[k]).toArray(double[][]::new));
        Arrays.setAll(
                changes, j -> Objects.requireNonNull(active.get(stiff[j]).stiff).correction(changes[j]));
        double[][] corrections = space.pullBack(changes);
        for (int j = 0; j < stiff.length; j++) {
            Dense.addMultiple(vectors[stiff[j]], -1, corrections[j]);
        }
        for (int k = 0; k < vectors.length; k++) {
            active.get(k).descent.rewind(vectors[k]);
        }
        return vectors;
    }

    /** A descent and its preconditioner, which is a whole Hessian's factor or the stiff equations', and is renewed as it goes. */
    private final class Search {
        private final Descent descent;
        private final Cholesky storage = space.borrow();
        private @Nullable Cholesky factor;
        private @Nullable StiffEquations stiff;
        private int renewAt;

        /** Whether this iteration has a new preconditioner and no memory, so that there is nothing more to fall back on. */
        private boolean afresh = true;

        private boolean ended;
        private boolean converged;

        Search(Descent descent, @Nullable Cholesky first) {
            this.descent = descent;
            this.factor = first;
            this.renewAt = first == null ? 0 : whole ? LONGEST_REUSE : 1;
        }

        double[] pull(int iteration) {
            Jacobian jacobian = equations.jacobian(descent.place().values());
            if (iteration == renewAt) {
                afresh |= iteration < EARLY;
                renewAt += Math.min(iteration + 1, LONGEST_REUSE);
                renew(jacobian);
            }
            return descent.pull(jacobian);
        }

        /** If a factorisation fails, the search goes on with no preconditioner until the next. */
        private void renew(Jacobian jacobian) {
            if (whole) {
                double[][] hessian = equations.gaussNewton(jacobian);
                factor = storage.factorise(hessian.length, row -> hessian[row]) ? storage : null;
            } else {
                StiffEquations next = new StiffEquations(jacobian, space.covariances(), storage);
                factor = null;
                stiff = next.factorise() ? next : null;
            }
        }

        double[] unwind(double[] pulled) {
            double[] vector = descent.unwind(pulled, afresh);
            return factor == null ? vector : factor.solve(vector);
        }

        void step(double[] direction, double[] change, int iteration, double tolerance) {
            boolean moved = descent.advance(direction, change);

            converged = descent.decrement() >= 0 && descent.decrement() <= tolerance;
            ended = converged || (!moved && afresh);
            afresh = !moved;
            renewAt = moved ? renewAt : iteration + 1;
        }
    }
}
