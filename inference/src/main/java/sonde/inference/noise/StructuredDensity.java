package sonde.inference.noise;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.hipparchus.util.FastMath;
import org.jspecify.annotations.Nullable;
import sonde.inference.RandomStream;
import sonde.inference.RecentValues;
import sonde.inference.distribution.Quadrature;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.NoiseShape;
import sonde.inference.posterior.Slot;

/** The log density of one chain's residuals under {@link StructuredNoise}, and its derivatives. One thread at a time may use it. */
final class StructuredDensity {
    private final StructuredNoise noise;
    private final ErrorGraph graph;
    private final int[] fitted;
    private final List<Slot> levels;
    private final List<Slot> relatives;
    private final List<Slot> sharedSds;
    private final List<Slot> correlatedSds;
    private final List<Slot> lengths;
    private final List<Slot> latent;
    private final int firstRow;
    private final int endRow;

    /** Whether the rows are independent and some have heavy tails, which then need no latent variances. */
    private final boolean reweighted;

    private final RecentValues<Factored> recent = new RecentValues<>(1, this::factorRows);
    private final Map<NoiseShape, Quadrature> varianceFactors = new HashMap<>();
    private double[] lastDraw = new double[0];
    private @Nullable Factored last;
    private NoiseCovariance.@Nullable Means lastMeans;

    /** The independent variances are before any heavy tail; the weights are their inverses after it. */
    private record Factored(double[] variances, double[] weights, NoiseCovariance covariance) {}

    StructuredDensity(StructuredNoise noise, Layout layout) {
        this.noise = noise;
        this.graph = noise.graph;
        this.fitted = noise.observations.fitted();
        this.levels = layout.slots(noise.independent.levels());
        this.relatives = layout.slots(noise.relatives);
        this.sharedSds =
                layout.slots(noise.shared.stream().map(SharedErrors::sd).toList());
        this.correlatedSds =
                layout.slots(noise.correlated.stream().map(CorrelatedErrors::sd).toList());
        this.lengths = layout.slots(
                noise.correlated.stream().map(CorrelatedErrors::length).toList());
        this.latent = layout.slots(noise.latentVariables());
        this.firstRow = layout.firstNoiseRow();
        this.endRow = layout.dimension();
        this.reweighted =
                noise.isIndependent() && !noise.independent.shapes().stream().allMatch(NoiseShape::isGaussian);
    }

    /** Each row's independent variance, given the size of its datum. */
    double[] independentVariances(double[] draw, double[] sizes) {
        double[] byLevel = Slot.valuesOf(levels, draw, 1, 0);
        double[] byShare = Slot.valuesOf(relatives, draw, 1, 0);
        double[] variances = new double[sizes.length];
        for (int row = 0; row < variances.length; row++) {
            int group = noise.independent.groupOfRow()[row];
            double absolute = group < 0 ? Double.NaN : noise.independent.factors()[row] * byLevel[group];
            double relative = group < 0 ? 0 : byShare[group] * sizes[row];
            variances[row] = absolute * absolute + relative * relative;
        }
        return variances;
    }

    /** The prior variance of the sum of each row's shared and correlated errors. */
    double[] commonVariances(double[] draw) {
        double[] variances = new double[graph.rows()];
        for (int row = 0; row < variances.length; row++) {
            for (int kind = 0; kind < sharedSds.size(); kind++) {
                double sd =
                        sharedSds.get(kind).of(draw) * noise.shared.get(kind).loadings()[row];
                variances[row] += noise.shared.get(kind).termsOfRow()[row].length * sd * sd;
            }
            for (int kind = 0; kind < lengths.size(); kind++) {
                double sd = noise.correlated.get(kind).seriesOfRow()[row] < 0
                        ? 0
                        : correlatedSds.get(kind).of(draw);
                variances[row] += sd * sd;
            }
        }
        return variances;
    }

    /** A draw from their prior of the sum of each row's shared and correlated errors. */
    double[] sampleCommon(double[] draw, double[] predictions, RandomStream random) {
        NoiseCovariance covariance = covariance(draw, noise.observations.residuals(predictions, 0));
        double[] nodes = random.normals(graph.nodes());
        for (int node = 0; node < nodes.length; node++) {
            nodes[node] = nodes[node] * Math.sqrt(covariance.innovations[node])
                    + (node == 0 ? 0 : covariance.correlations[node] * nodes[node - 1]);
        }
        double[] terms = random.normals(graph.terms);
        for (int kind = 0; kind < sharedSds.size(); kind++) {
            for (int term = graph.firstTerms[kind]; term < graph.firstTerms[kind + 1]; term++) {
                terms[term] *= sharedSds.get(kind).of(draw);
            }
        }
        return IntStream.range(0, graph.rows())
                .mapToDouble(
                        row -> graph.shared(row, terms) + (graph.nodeOfRow[row] < 0 ? 0 : nodes[graph.nodeOfRow[row]]))
                .toArray();
    }

    /** A draw from their posterior of the independent parts of the fitted rows' residuals, by Matheron's rule. */
    double[] sampleIndependent(double[] draw, double[] residuals, RandomStream random) {
        Factored factored = factored(draw, residuals);
        double[] common = sampleCommon(draw, noise.observations.values(), random);
        double[] own = new double[residuals.length];
        double[] unexplained = new double[residuals.length];
        for (int row : fitted) {
            own[row] = random.normal() / Math.sqrt(factored.weights()[row]);
            unexplained[row] = residuals[row] - common[row] - own[row];
        }
        double[] weighted = factored.covariance().means(unexplained).weighted();
        for (int row : fitted) {
            own[row] += weighted[row] / factored.weights()[row];
        }
        return own;
    }

    /**
     * Given the other rows, a row's error has variance 1 / (C⁻¹)ᵢᵢ, and exceeds its mean by (C⁻¹ r)ᵢ times that (Bürkner, Gabry and
     * Vehtari, "Efficient leave-one-out cross-validation for Bayesian non-factorized normal and Student-t models"). A row's own
     * sampled variance has seen its residual, so it is integrated out again.
     */
    double[] conditionalLogDensities(double[] draw, double[] residuals) {
        Factored factored = factored(draw, residuals);
        double[] weighted = factored.covariance().means(residuals).weighted();
        double[] common = factored.covariance().variances().rows();
        double[] densities = new double[residuals.length];
        for (int row : fitted) {
            double weight = factored.weights()[row];
            double variance = 1 / (weight * (1 - weight * common[row]));
            double error = weighted[row] * variance;
            double ofCommon = Math.max(variance - 1 / weight, 0);
            double own = factored.variances()[row];
            DoubleUnaryOperator logDensity = factor ->
                    -0.5 * (error * error / (ofCommon + factor * own) + FastMath.log(ofCommon + factor * own));
            densities[row] = NoiseShape.GAUSSIAN.logConstant()
                    + (noise.shape(row).isGaussian()
                            ? logDensity.applyAsDouble(1)
                            : FastMath.log(varianceFactors
                                    .computeIfAbsent(noise.shape(row), shape -> Quadrature.over(shape.varianceFactor()))
                                    .mean(factor -> FastMath.exp(logDensity.applyAsDouble(factor)))));
        }
        return densities;
    }

    private Factored factorRows(double[] noiseRows) {
        double[] draw = new double[endRow];
        System.arraycopy(noiseRows, 0, draw, firstRow, noiseRows.length);
        return factor(draw, new double[0]);
    }

    private Factored factor(double[] draw, double[] residuals) {
        double[] variances = independentVariances(draw, noise.observations.values());
        double[] weights = new double[variances.length];
        for (int row : fitted) {
            weights[row] = (reweighted ? noise.shape(row).weight(residuals[row] / Math.sqrt(variances[row])) : 1)
                    / variances[row];
        }
        for (int k = 0; k < latent.size(); k++) {
            weights[noise.heavyTailedRows[k]] /= latent.get(k).of(draw);
        }
        return new Factored(
                variances,
                weights,
                new NoiseCovariance(
                        graph,
                        weights,
                        Slot.valuesOf(sharedSds, draw, 1, 0),
                        Slot.valuesOf(correlatedSds, draw, 1, 0),
                        Slot.valuesOf(lengths, draw, 1, 0)));
    }

    private Factored factored(double[] draw, double[] residuals) {
        return reweighted ? factor(draw, residuals) : recent.at(Arrays.copyOfRange(draw, firstRow, endRow));
    }

    NoiseCovariance covariance(double[] draw, double[] residuals) {
        return factored(draw, residuals).covariance();
    }

    double logDensity(double[] draw, double[] residuals) {
        Factored factored = factored(draw, residuals);
        NoiseCovariance.Means means = factored.covariance().means(residuals);
        lastDraw = draw;
        last = factored;
        lastMeans = means;
        if (!reweighted) {
            return -0.5 * (factored.covariance().logDeterminant() + Dense.dot(residuals, means.weighted()));
        }
        double sum = 0;
        for (int row : fitted) {
            double scale = Math.sqrt(factored.variances()[row]);
            sum += noise.shape(row).logDensity(residuals[row] / scale) - FastMath.log(scale);
        }
        return sum;
    }

    /**
     * Adds the last log density's derivatives by the parameters to one lane of a block, and returns C⁻¹ r. Each is the posterior
     * mean of the derivative that it would be if the common errors were known: Fisher's identity.
     */
    double[] differentiate(double[] byDraw, int lanes, int lane) {
        Factored factored = Objects.requireNonNull(last);
        NoiseCovariance.Means means = Objects.requireNonNull(lastMeans);
        NoiseCovariance.Variances variances = factored.covariance().variances();
        double[] byLogVariance = new double[graph.rows()];
        double[] byLevel = new double[levels.size()];
        double[] byShare = new double[levels.size()];
        for (int row : fitted) {
            double weight = factored.weights()[row];
            byLogVariance[row] = 0.5
                    * (means.weighted()[row] * means.weighted()[row] / weight
                            + weight * variances.rows()[row]
                            - 1);
            double byVariance = byLogVariance[row] / factored.variances()[row];
            int group = noise.independent.groupOfRow()[row];
            byLevel[group] += byVariance * square(noise.independent.factors()[row]);
            byShare[group] += byVariance * square(noise.observations.values()[row]);
        }
        for (int group = 0; group < levels.size(); group++) {
            levels.get(group).add(byDraw, lanes, lane, 2 * levels.get(group).of(lastDraw) * byLevel[group]);
            relatives
                    .get(group)
                    .add(byDraw, lanes, lane, 2 * relatives.get(group).of(lastDraw) * byShare[group]);
        }
        for (int k = 0; k < latent.size(); k++) {
            latent.get(k)
                    .add(
                            byDraw,
                            lanes,
                            lane,
                            byLogVariance[noise.heavyTailedRows[k]]
                                    / latent.get(k).of(lastDraw));
        }
        for (int kind = 0; kind < sharedSds.size(); kind++) {
            double sd = sharedSds.get(kind).of(lastDraw);
            double sum = 0;
            for (int term = graph.firstTerms[kind]; term < graph.firstTerms[kind + 1]; term++) {
                sum += (square(means.terms()[term]) + variances.terms()[term]) / (sd * sd) - 1;
            }
            sharedSds.get(kind).add(byDraw, lanes, lane, sum / sd);
        }
        for (ErrorGraph.Series series : graph.series) {
            double[] derivatives = ofSeries(series, factored.covariance(), means.nodes(), variances);
            correlatedSds.get(series.kind()).add(byDraw, lanes, lane, derivatives[0]);
            lengths.get(series.kind()).add(byDraw, lanes, lane, derivatives[1]);
        }
        return means.weighted();
    }

    /** One series' derivatives by its sd and by its length. */
    private double[] ofSeries(
            ErrorGraph.Series series, NoiseCovariance covariance, double[] nodes, NoiseCovariance.Variances variances) {
        double sd = correlatedSds.get(series.kind()).of(lastDraw);
        double length = lengths.get(series.kind()).of(lastDraw);
        int first = series.firstNode();
        double byLogSd = (square(nodes[first]) + variances.nodes()[first]) / (sd * sd) - 1;
        double byLength = 0;
        for (int node = first + 1; node < series.endNode(); node++) {
            double correlation = covariance.correlations[node];
            double innovation = covariance.innovations[node];
            double before = square(nodes[node - 1]) + variances.nodes()[node - 1];
            double between = nodes[node] * nodes[node - 1] + variances.neighbours()[node];
            double own = square(nodes[node]) + variances.nodes()[node];
            double excess = (own - correlation * (2 * between - correlation * before)) / innovation - 1;
            byLogSd += excess;
            byLength += (between - correlation * before - excess * sd * sd * correlation)
                    / innovation
                    * correlation
                    * graph.gaps[node];
        }
        return new double[] {byLogSd / sd, byLength / (length * length)};
    }

    /** One step of expectation–maximisation for the latent variances of a draw. */
    void fitLatentVariances(double[] draw, double[][] residuals) {
        Factored factored = factored(draw, residuals[0]);
        double[] squares = factored.covariance().variances().rows().clone();
        for (double[] one : residuals) {
            double[] weighted = factored.covariance().means(one).weighted();
            Arrays.stream(noise.heavyTailedRows)
                    .forEach(row -> squares[row] += square(weighted[row] / factored.weights()[row]) / residuals.length);
        }
        for (int k = 0; k < latent.size(); k++) {
            int row = noise.heavyTailedRows[k];
            draw[latent.get(k).row()] =
                    1 / noise.shape(row).weight(Math.sqrt(Math.max(squares[row], 0) / factored.variances()[row]));
        }
    }

    private static double square(double value) {
        return value * value;
    }
}
