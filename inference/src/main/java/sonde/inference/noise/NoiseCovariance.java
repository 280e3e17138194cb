package sonde.inference.noise;

import java.util.Arrays;
import org.hipparchus.util.FastMath;
import org.jspecify.annotations.Nullable;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Cholesky;
import sonde.inference.linalg.Dense;

/**
 * The factored covariance of errors r = A u + Z s + ε, for correlated errors u, shared terms s and independent errors ε.
 *
 * <p>Given r, the precision of u is a tridiagonal T, since an exponential correlation is Markov. Eliminating u leaves the dense
 * precision M of the few shared terms. So the cost is linear in the rows, times the terms of one series.
 */
final class NoiseCovariance {
    private final ErrorGraph graph;
    private final double[] weights;

    /** By node: its correlation with the one before, and its variance given that one. */
    final double[] correlations;

    final double[] innovations;

    /** T = L D Lᵀ: the inverse of D, and the entries below L's diagonal. */
    private final double[] inversePivots;

    private final double[] multipliers;

    /** By node, the regression of u on its series' shared terms, negated. */
    private final double[][] regressions;

    private final Cholesky shared;
    private final double logDeterminant;
    private @Nullable Variances variances;

    /**
     * The means of the errors given some residuals.
     *
     * @param weighted C⁻¹ r
     */
    record Means(double[] nodes, double[] terms, double[] weighted) {}

    /**
     * The variances of the errors given any residuals.
     *
     * @param neighbours each node's covariance with the one before
     * @param rows of the sum of each row's correlated and shared errors
     */
    record Variances(double[] nodes, double[] neighbours, double[] terms, double[] rows) {}

    /**
     * Factors it.
     *
     * @param weights one over each row's independent variance; zero if it is not fitted
     * @param sharedSds by kind, as {@code correlatedSds} and {@code lengths} are
     */
    NoiseCovariance(ErrorGraph graph, double[] weights, double[] sharedSds, double[] correlatedSds, double[] lengths) {
        this.graph = graph;
        this.weights = weights;
        this.correlations = new double[graph.nodes() + 1];
        this.innovations = new double[graph.nodes()];
        this.inversePivots = new double[graph.nodes()];
        this.multipliers = new double[graph.nodes() + 1];
        this.regressions = new double[graph.nodes()][];
        double[][] precision = new double[graph.terms][graph.terms];
        double log = 0;
        for (int kind = 0; kind < sharedSds.length; kind++) {
            for (int term = graph.firstTerms[kind]; term < graph.firstTerms[kind + 1]; term++) {
                precision[term][term] = 1 / (sharedSds[kind] * sharedSds[kind]);
            }
            log += 2 * (graph.firstTerms[kind + 1] - graph.firstTerms[kind]) * FastMath.log(sharedSds[kind]);
        }
        LogProduct ofWeights = new LogProduct();
        for (int row = 0; row < weights.length; row++) {
            ofWeights.multiply(weights[row] == 0 ? 1 : weights[row]);
            int[] terms = graph.termsOfRow[row];
            for (int a = 0; a < terms.length; a++) {
                for (int b = 0; b < terms.length; b++) {
                    precision[terms[a]][terms[b]] += weights[row] * graph.loadings[row][a] * graph.loadings[row][b];
                }
            }
        }
        for (ErrorGraph.Series series : graph.series) {
            log += factor(series, correlatedSds[series.kind()], lengths[series.kind()]);
            eliminate(series, precision);
        }
        this.shared = new Cholesky(KernelPath.best()).factoriseOrNan(graph.terms, term -> precision[term]);
        this.logDeterminant = log - ofWeights.log() + shared.logDeterminant();
    }

    /** Factors one series' T, and returns its share of the log determinant. */
    private double factor(ErrorGraph.Series series, double sd, double length) {
        double[] pivots = new double[series.nodes()];
        for (int row : series.rows()) {
            pivots[graph.nodeOfRow[row] - series.firstNode()] += weights[row];
        }
        double lost = 1;
        for (int node = series.firstNode(); node < series.endNode(); node++) {
            // Sensors are mostly evenly spaced.
            if (node == series.firstNode() + 1
                    || (node > series.firstNode() && graph.gaps[node] != graph.gaps[node - 1])) {
                lost = -FastMath.expm1(-graph.gaps[node] / length);
            }
            correlations[node] = 1 - lost;
            innovations[node] = sd * sd * lost * (2 - lost);
        }
        LogProduct determinant = new LogProduct();
        for (int node = series.firstNode(), k = 0; node < series.endNode(); node++, k++) {
            double beside = -correlations[node] / innovations[node];
            multipliers[node] = k == 0 ? 0 : beside * inversePivots[node - 1];
            double pivot = pivots[k] + 1 / innovations[node] - multipliers[node] * beside;
            if (node + 1 < series.endNode()) {
                pivot += correlations[node + 1] * correlations[node + 1] / innovations[node + 1];
            }
            inversePivots[node] = 1 / pivot;
            determinant.multiply(pivot * innovations[node]);
        }
        return determinant.log();
    }

    /** Takes out of the shared terms' precision what one series' correlated errors could explain as well. */
    private void eliminate(ErrorGraph.Series series, double[][] precision) {
        int[] terms = series.terms();
        double[][] columns = new double[series.nodes()][terms.length];
        forEachCoupling(series, (node, place, coupling) -> columns[node][place] += coupling);
        solveColumns(series, columns);
        System.arraycopy(columns, 0, regressions, series.firstNode(), columns.length);
        forEachCoupling(series, (node, place, coupling) -> {
            double[] row = precision[terms[place]];
            for (int k = 0; k <= place; k++) {
                row[terms[k]] -= coupling * columns[node][k];
            }
        });
    }

    /** An entry of the precision between a series' node and one of its terms, both numbered within the series. */
    private interface Coupling {
        void accept(int node, int place, double coupling);
    }

    private void forEachCoupling(ErrorGraph.Series series, Coupling action) {
        for (int k = 0; k < series.rows().length; k++) {
            int row = series.rows()[k];
            for (int a = 0; a < series.places()[k].length; a++) {
                action.accept(
                        graph.nodeOfRow[row] - series.firstNode(),
                        series.places()[k][a],
                        weights[row] * graph.loadings[row][a]);
            }
        }
    }

    /** Multiplies a matrix with a row for each of a series' nodes by T⁻¹, in place. */
    private void solveColumns(ErrorGraph.Series series, double[][] rows) {
        int first = series.firstNode();
        for (int k = 1; k < rows.length; k++) {
            Dense.addMultiple(rows[k], -multipliers[first + k], rows[k - 1]);
        }
        for (int k = rows.length - 1; k >= 0; k--) {
            double[] row = rows[k];
            double[] next = rows[Math.min(k + 1, rows.length - 1)];
            double scale = inversePivots[first + k];
            double multiplier = multipliers[first + k + 1];
            for (int i = 0; i < row.length; i++) {
                row[i] = scale * row[i] - multiplier * next[i];
            }
        }
    }

    double logDeterminant() {
        return logDeterminant;
    }

    Means means(double[] residuals) {
        double[] left = residuals.clone();
        double[] nodes = takeOutNodes(left);
        double[] terms = new double[graph.terms];
        if (terms.length > 0) {
            for (int row = 0; row < left.length; row++) {
                for (int k = 0; k < graph.termsOfRow[row].length; k++) {
                    terms[graph.termsOfRow[row][k]] += graph.loadings[row][k] * left[row];
                }
            }
            terms = shared.solve(terms);
            for (int row = 0; row < left.length; row++) {
                left[row] = residuals[row] - graph.shared(row, terms);
            }
            nodes = takeOutNodes(left);
        }
        return new Means(nodes, terms, left);
    }

    /** Returns the mean of u given some residuals without shared terms, and replaces those by what is left, weighted. */
    private double[] takeOutNodes(double[] residuals) {
        double[] nodes = new double[graph.nodes() + 1];
        int[] nodeOfRow = graph.nodeOfRow;
        for (int row = 0; row < residuals.length; row++) {
            if (nodeOfRow[row] >= 0) {
                nodes[nodeOfRow[row]] += weights[row] * residuals[row];
            }
        }
        for (int node = 1; node < graph.nodes(); node++) {
            nodes[node] -= multipliers[node] * nodes[node - 1];
        }
        for (int node = graph.nodes() - 1; node >= 0; node--) {
            nodes[node] = inversePivots[node] * nodes[node] - multipliers[node + 1] * nodes[node + 1];
        }
        for (int row = 0; row < residuals.length; row++) {
            residuals[row] = weights[row] * (residuals[row] - (nodeOfRow[row] < 0 ? 0 : nodes[nodeOfRow[row]]));
        }
        return nodes;
    }

    Variances variances() {
        if (variances == null) {
            double[][] inverse = new double[graph.terms][];
            for (int term = 0; term < inverse.length; term++) {
                double[] unit = new double[inverse.length];
                unit[term] = 1;
                inverse[term] = shared.solve(unit);
            }
            Variances all = new Variances(
                    new double[graph.nodes()],
                    new double[graph.nodes()],
                    new double[graph.terms],
                    new double[graph.rows()]);
            Arrays.setAll(all.terms, term -> inverse[term][term]);
            for (int row = 0; row < graph.rows(); row++) {
                for (int k = 0; k < graph.termsOfRow[row].length; k++) {
                    all.rows[row] += graph.loadings[row][k] * graph.shared(row, inverse[graph.termsOfRow[row][k]]);
                }
            }
            graph.series.forEach(series -> addVariances(series, inverse, all));
            variances = all;
        }
        return variances;
    }

    private void addVariances(ErrorGraph.Series series, double[][] inverse, Variances all) {
        int[] terms = series.terms();
        // Minus the covariances between the series' nodes and its terms.
        double[][] cross = new double[series.nodes()][terms.length];
        forEachCoupling(series, (node, place, coupling) -> {
            double[] row = inverse[terms[place]];
            for (int k = 0; k < terms.length; k++) {
                cross[node][k] += coupling * row[terms[k]];
            }
        });
        solveColumns(series, cross);
        double own = 0;
        for (int node = series.endNode() - 1, k = cross.length - 1; k >= 0; node--, k--) {
            own = inversePivots[node] + multipliers[node + 1] * multipliers[node + 1] * own;
            all.nodes[node] = own + Dense.dot(cross[k], regressions[node]);
            all.neighbours[node] = k == 0 ? 0 : Dense.dot(cross[k], regressions[node - 1]) - multipliers[node] * own;
        }
        for (int k = 0; k < series.rows().length; k++) {
            int row = series.rows()[k];
            int node = graph.nodeOfRow[row];
            all.rows[row] += all.nodes[node];
            for (int a = 0; a < series.places()[k].length; a++) {
                all.rows[row] -= 2 * graph.loadings[row][a] * cross[node - series.firstNode()][series.places()[k][a]];
            }
        }
    }
}
