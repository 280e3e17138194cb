package sonde.inference.kriging;

import java.util.Arrays;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Cholesky;
import sonde.inference.linalg.Dense;
import sonde.inference.prior.Measurements;

/** Finds the parameters of a kernel that make some measurements most likely. */
public final class KernelFit {
    private static final int SCANNED_LENGTHS = 24;
    private static final double FINEST_STEP = 1e-4;

    /** A smaller gain in deviance does not pay for a parameter. */
    private static final double TELLING = 2;
    /** Lengths are sought from this factor below the least distance between measurements, to it above the greatest. */
    private static final double MARGIN = 4;

    private final StationaryField asked;
    private final Measurements measurements;
    private final double[] values;
    private final Cholesky factor;
    private final double[] shortest;
    private final double[] longest;

    /** A field with all its parameters, and minus twice the log likelihood of the measurements under it. */
    private record Candidate(StationaryField field, double deviance) {}

    private KernelFit(StationaryField asked, Measurements measurements, KernelPath path) {
        this.asked = asked;
        this.measurements = measurements;
        this.factor = new Cholesky(path);
        int[] cells = measurements.cells();
        this.values = IntStream.range(0, cells.length)
                .mapToDouble(k -> measurements.values()[k] - asked.background()[cells[k]])
                .toArray();
        List<DoubleSummaryStatistics> distances = IntStream.range(0, asked.lengths().length)
                .mapToObj(this::distances)
                .toList();
        this.shortest =
                distances.stream().mapToDouble(all -> all.getMin() / MARGIN).toArray();
        this.longest =
                distances.stream().mapToDouble(all -> all.getMax() * MARGIN).toArray();
    }

    /** Those between measurements that one of the lengths bears on, which are along its axis if it has one. */
    private DoubleSummaryStatistics distances(int length) {
        int[] cells = measurements.cells();
        double[][] centres = asked.cells().centres();
        return IntStream.range(0, cells.length)
                .boxed()
                .flatMapToDouble(k -> Arrays.stream(cells, 0, k)
                        .mapToDouble(other -> asked.lengths().length == 1
                                ? asked.cells().distance(cells[k], other)
                                : Math.abs(centres[cells[k]][length] - centres[other][length])))
                .filter(distance -> distance > 0)
                .summaryStatistics();
    }

    /** Fills in what a field leaves NaN. A variance or a length needs three measurements that are not all alike, and
     * the length of an axis needs them to lie apart along it. */
    public static StationaryField of(
            StationaryField asked, Measurements measurements, KernelPath path, Consumer<Warning> warnings) {
        KernelFit fit = new KernelFit(asked, measurements, path);
        Candidate best = fit.refine(fit.scan());
        double[] lengths = best.field().lengths();
        IntStream.range(0, lengths.length)
                .filter(axis -> Double.isNaN(asked.lengths()[axis])
                        && (lengths[axis] < 2 * fit.shortest[axis] || 2 * lengths[axis] > fit.longest[axis]))
                .findFirst()
                .ifPresent(
                        axis -> warnings.accept(
                                new Warning(
                                        "length_not_resolved",
                                        "The fitted length, " + Figures.brief(lengths[axis]) + ", is far "
                                                + (lengths[axis] < 2 * fit.shortest[axis] ? "below" : "above")
                                                + " every distance between the measurements, so they hardly tell it. Give prior.length a number.")));
        if (Double.isNaN(asked.variance())
                && !fit.isVarianceExplicit()
                && fit.weigh(1e-6 * best.field().variance(), lengths).deviance() < best.deviance() + TELLING) {
            warnings.accept(
                    new Warning(
                            "variance_not_resolved",
                            "The measurements scatter little more than their sd explains, so the fitted variance, "
                                    + Figures.brief(best.field().variance())
                                    + ", may be far too small, and the field all but fixed. Do not rely on the results; give prior.variance a number."));
        }
        return best.field();
    }

    /** The likelihood may have several peaks along the length, so the whole range is looked over first. */
    private Candidate scan() {
        double mean = Double.isNaN(asked.mean()) ? Sample.mean(values) : asked.mean();
        double variance = Double.isNaN(asked.variance())
                ? Arrays.stream(values)
                                .map(value -> (value - mean) * (value - mean))
                                .reduce(0, Double::sum)
                        / values.length
                : asked.variance();
        return IntStream.rangeClosed(0, Dense.isFinite(asked.lengths()) ? 0 : SCANNED_LENGTHS)
                .mapToObj(k -> weigh(
                        variance,
                        IntStream.range(0, shortest.length)
                                .mapToDouble(axis -> Double.isNaN(asked.lengths()[axis])
                                        ? shortest[axis]
                                                * StrictMath.pow(
                                                        longest[axis] / shortest[axis], (double) k / SCANNED_LENGTHS)
                                        : asked.lengths()[axis])
                                .toArray()))
                .min(Comparator.comparingDouble(Candidate::deviance))
                .orElseThrow();
    }

    /** A compass search in the logarithms. */
    private Candidate refine(Candidate start) {
        Candidate best = start;
        for (double step = 0.25; step > FINEST_STEP; ) {
            Candidate next = DoubleStream.of(step, -step)
                    .map(StrictMath::exp)
                    .boxed()
                    .flatMap(neighboursOf(best.field()))
                    .min(Comparator.comparingDouble(Candidate::deviance))
                    .orElse(best);
            if (next.deviance() < best.deviance() - 1e-9) {
                best = next;
            } else {
                step /= 2;
            }
        }
        return best;
    }

    private Function<Double, Stream<Candidate>> neighboursOf(StationaryField field) {
        return ratio -> Stream.concat(
                DoubleStream.of(field.variance() * ratio)
                        .filter(variance -> Double.isNaN(asked.variance()) && !isVarianceExplicit())
                        .mapToObj(variance -> weigh(variance, field.lengths())),
                IntStream.range(0, field.lengths().length)
                        .filter(axis -> Double.isNaN(asked.lengths()[axis]))
                        .mapToObj(axis -> {
                            double[] lengths = field.lengths().clone();
                            lengths[axis] = Math.min(Math.max(lengths[axis] * ratio, shortest[axis]), longest[axis]);
                            return weigh(field.variance(), lengths);
                        }));
    }

    /** With exact measurements the best variance, like the best mean, has a closed form. */
    private boolean isVarianceExplicit() {
        return Double.isNaN(asked.variance())
                && Arrays.stream(measurements.sds()).allMatch(sd -> sd == 0);
    }

    private Candidate weigh(double variance, double[] lengths) {
        StationaryField field = asked.with(variance, lengths, asked.mean());
        int count = values.length;
        if (!factor.factorise(count, k -> row(field, k))) {
            return new Candidate(field, Double.POSITIVE_INFINITY);
        }
        double[] ones =
                factor.forward(DoubleStream.generate(() -> 1).limit(count).toArray());
        double[] white = factor.forward(values);
        double mean = Double.isNaN(asked.mean())
                ? Dense.dot(ones, 0, white, count) / Dense.dot(ones, 0, ones, count)
                : asked.mean();
        Dense.addMultiple(white, -mean, ones);
        double misfit = Dense.dot(white, 0, white, count);
        double ratio = isVarianceExplicit() ? misfit / count : 1;
        return new Candidate(
                asked.with(variance * ratio, lengths, mean),
                factor.logDeterminant() + count * StrictMath.log(ratio) + misfit / ratio);
    }

    private double[] row(StationaryField field, int k) {
        int[] cells = measurements.cells();
        double[] row = Arrays.stream(cells, 0, k + 1)
                .mapToDouble(other -> field.variance() * field.correlation(cells[k], other))
                .toArray();
        row[k] += field.variance() * Kriging.NUGGET
                + measurements.sds()[k] * measurements.sds()[k];
        return row;
    }
}
