package sonde.inference.noise;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleSupplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import sonde.inference.RandomStream;
import sonde.inference.distribution.Distributions;
import sonde.inference.distribution.StandardNormal;
import sonde.inference.lanes.Blocks;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Hyperparameters;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.NoiseModel;
import sonde.inference.posterior.NoiseShape;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Parameter;
import sonde.inference.posterior.Slot;

/**
 * Errors that rows have in common, beside an independent part that may grow with the datum. The common ones are Gaussian, and
 * integrated out. An independent part with Student-t tails is a Gaussian of random variance, and beside common errors that
 * variance is sampled for each row.
 */
public final class StructuredNoise implements NoiseModel {
    private static final int NEWTON_STEPS = 3;
    private static final int REWEIGHTINGS = 3;

    final Observations observations;
    final IndependentNoise independent;
    final List<Parameter> relatives;
    final List<SharedErrors> shared;
    final List<CorrelatedErrors> correlated;
    final ErrorGraph graph;

    /** The rows whose variance has a sampled factor. */
    final int[] heavyTailedRows;

    /** Takes for each of the independent part's groups its further error, as a share of a datum's size. */
    public StructuredNoise(
            Observations observations,
            IndependentNoise independent,
            List<Parameter> relatives,
            List<SharedErrors> shared,
            List<CorrelatedErrors> correlated) {
        this.observations = observations;
        this.independent = independent;
        this.relatives = relatives;
        this.shared = shared;
        this.correlated = correlated;
        this.graph = new ErrorGraph(observations.rows(), shared, correlated);
        this.heavyTailedRows = Arrays.stream(observations.fitted())
                .filter(row -> !isIndependent() && !shape(row).isGaussian())
                .toArray();
    }

    @Override
    public NoiseShape shape(int row) {
        return independent.shape(row);
    }

    @Override
    public List<Parameter> parameters() {
        return Stream.of(
                        independent.levels().stream(),
                        relatives.stream(),
                        shared.stream().map(SharedErrors::sd),
                        correlated.stream().flatMap(errors -> Stream.of(errors.sd(), errors.length())))
                .flatMap(some -> some)
                .distinct()
                .toList();
    }

    @Override
    public List<Parameter> latentVariables() {
        String prefix = independent.levels().get(0).name() + "_variance.";
        return Arrays.stream(heavyTailedRows)
                .mapToObj(row -> new Parameter(prefix + (row + 1), shape(row).varianceFactor()))
                .toList();
    }

    @Override
    public List<Group> groups() {
        return List.of(new Group(new Parameter("", new Distributions.Fixed(1)), observations.fitted()));
    }

    @Override
    public NoiseShape heaviestTails() {
        return independent.heaviestTails();
    }

    @Override
    public boolean isIndependent() {
        return shared.isEmpty() && correlated.isEmpty();
    }

    /** Beside common errors every row is Gaussian, given its sampled variance. */
    @Override
    public double logConstant() {
        return Arrays.stream(observations.fitted())
                .mapToDouble(row -> (isIndependent() ? shape(row) : NoiseShape.GAUSSIAN).logConstant())
                .sum();
    }

    @Override
    public Worker worker(Layout layout, int lanes) {
        List<StructuredDensity> densities = Stream.generate(() -> new StructuredDensity(this, layout))
                .limit(lanes)
                .toList();
        int rows = observations.rows();
        return new Worker() {
            @Override
            public void addLogDensity(double[] residuals, double[] draws, double[] sums) {
                for (int c = 0; c < lanes; c++) {
                    sums[c] += densities
                            .get(c)
                            .logDensity(
                                    Blocks.lane(draws, lanes, c, 0, layout.dimension()),
                                    Blocks.lane(residuals, lanes, c, 0, rows));
                }
            }

            @Override
            public void differentiate(double[] residuals, double[] draws, double[] weighted, double[] byDraw) {
                for (int c = 0; c < lanes; c++) {
                    Blocks.set(weighted, lanes, c, densities.get(c).differentiate(byDraw, lanes, c));
                }
            }
        };
    }

    @Override
    public UnaryOperator<double[]> precision(Layout layout, double[] draw, double[] residuals) {
        NoiseCovariance covariance = new StructuredDensity(this, layout).covariance(draw, residuals);
        return vector -> covariance.means(vector).weighted();
    }

    @Override
    public DMatrixRMaj fit(Layout layout, double[] draw, double[][] residuals) {
        StructuredDensity density = new StructuredDensity(this, layout);
        for (int round = 0; round < REWEIGHTINGS && heavyTailedRows.length > 0; round++) {
            density.fitLatentVariances(draw, residuals);
        }
        int[] rows = layout.slots(parameters()).stream()
                .filter(Slot::isSampled)
                .mapToInt(Slot::row)
                .toArray();
        double rms = Math.sqrt(Dense.square(residuals[0]) / observations.fitted().length);
        // Newton's steps are short, so a level whose improper prior has no middle first gets the size of the residuals.
        Arrays.stream(rows)
                .filter(row -> !layout.prior(row).proper() && draw[row] == 1)
                .forEach(row -> draw[row] = rms);
        return Hyperparameters.maximise(
                layout,
                rows,
                draw,
                NEWTON_STEPS,
                tried -> Arrays.stream(residuals)
                                .mapToDouble(one -> density.logDensity(tried, one))
                                .sum()
                        / residuals.length);
    }

    @Override
    public Predictive predictive(Layout layout) {
        StructuredDensity density = new StructuredDensity(this, layout);
        return new Predictive() {
            @Override
            public double[] scales(double[] draw, double[] predictions) {
                double[] sizes = predictions.clone();
                Arrays.stream(observations.fitted())
                        .forEach(row -> sizes[row] = observations.values()[row]);
                return Arrays.stream(density.independentVariances(draw, sizes))
                        .map(Math::sqrt)
                        .toArray();
            }

            /** A fitted row is measured again with all its errors drawn afresh. */
            @Override
            public double[] errors(double[] draw, double[] predictions, double first, double second) {
                double score = StandardNormal.quantile(second);
                double[] common = Arrays.stream(density.commonVariances(draw))
                        .map(variance -> score * Math.sqrt(variance))
                        .toArray();
                return Dense.plus(
                        independent.atQuantile(scales(draw, predictions), first),
                        1,
                        conditioned(density, common, draw, predictions, () -> score));
            }

            @Override
            public double[] sample(double[] draw, double[] predictions, RandomStream random) {
                return Dense.plus(
                        independent.atRandom(scales(draw, predictions), random),
                        1,
                        conditioned(
                                density,
                                density.sampleCommon(draw, predictions, random),
                                draw,
                                predictions,
                                random::normal));
            }

            @Override
            public double[] scores(double[] draw, double[] residuals, RandomStream random) {
                return independent.normalScores(
                        isIndependent() ? residuals : density.sampleIndependent(draw, residuals, random),
                        scales(draw, observations.values()));
            }

            @Override
            public double[] conditionalLogDensities(double[] draw, double[] residuals) {
                return isIndependent()
                        ? independent.logDensities(residuals, scales(draw, observations.values()))
                        : density.conditionalLogDensities(draw, residuals);
            }

            @Override
            public List<Term> terms(double[] draw, double[] predictions) {
                double[] residuals = observations.residuals(predictions, 0);
                NoiseCovariance covariance = density.covariance(draw, residuals);
                return described(
                        covariance.means(residuals).terms(),
                        covariance.variances().terms());
            }
        };
    }

    /** Replaces the common errors of the rows that are not fitted by what the fitted rows' residuals say of them. */
    private double[] conditioned(
            StructuredDensity density, double[] common, double[] draw, double[] predictions, DoubleSupplier scores) {
        double[] residuals = observations.residuals(predictions, 0);
        NoiseCovariance covariance = density.covariance(draw, residuals);
        NoiseCovariance.Means means = covariance.means(residuals);
        for (int row = 0; row < common.length; row++) {
            if (Arrays.binarySearch(observations.fitted(), row) < 0) {
                int node = graph.nodeOfRow[row];
                common[row] = scores.getAsDouble()
                                * Math.sqrt(Math.max(covariance.variances().rows()[row], 0))
                        + graph.shared(row, means.terms())
                        + (node < 0 ? 0 : means.nodes()[node]);
            }
        }
        return common;
    }

    private List<Term> described(double[] means, double[] variances) {
        int[] counts = new int[graph.terms];
        Arrays.stream(observations.fitted())
                .flatMap(row -> Arrays.stream(graph.termsOfRow[row]))
                .forEach(term -> counts[term]++);
        List<Term> terms = new ArrayList<>();
        for (SharedErrors errors : shared) {
            for (String label : errors.labels()) {
                int term = terms.size();
                terms.add(new Term(errors.kind(), label, counts[term], means[term], variances[term]));
            }
        }
        return terms;
    }
}
