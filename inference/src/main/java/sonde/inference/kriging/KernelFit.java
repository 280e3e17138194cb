package sonde.inference.kriging;

import java.util.Arrays;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.Dense;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.KernelPath;
import sonde.inference.panels.PanelCholesky;
import sonde.inference.posterior.Measurements;

/** Finds the parameters of a kernel that make some measurements most likely. */
public final class KernelFit {
    private static final int SCANNED_LENGTHS = 24;
    private static final double FINEST_STEP = 1e-4;
    /** Lengths are sought from this factor below the least distance between measurements, to it above the greatest. */
    private static final double MARGIN = 4;

    private final StationaryField asked;
    private final Measurements measurements;
    private final double[] values;
    private final PanelCholesky factor;
    private final double shortest;
    private final double longest;

    /** A field with all its parameters, and minus twice the log likelihood of the measurements under it. */
    private record Candidate(StationaryField field, double deviance) {}

    private KernelFit(StationaryField asked, Measurements measurements, KernelPath path) {
        this.asked = asked;
        this.measurements = measurements;
        this.factor = new PanelCholesky(path);
        int[] cells = measurements.cells();
        this.values = IntStream.range(0, cells.length)
                .mapToDouble(k -> measurements.values()[k] - asked.background()[cells[k]])
                .toArray();
        DoubleSummaryStatistics distances = IntStream.range(0, cells.length)
                .boxed()
                .flatMapToDouble(k -> Arrays.stream(cells, 0, k)
                        .mapToDouble(other -> asked.cells().distance(cells[k], other)))
                .summaryStatistics();
        this.shortest = distances.getMin() / MARGIN;
        this.longest = distances.getMax() * MARGIN;
    }

    /** Fills in what a field leaves NaN. A variance or a length needs three measurements that are not all alike. */
    public static StationaryField of(
            StationaryField asked, Measurements measurements, KernelPath path, Consumer<Warning> warnings) {
        KernelFit fit = new KernelFit(asked, measurements, path);
        StationaryField best = fit.refine(fit.scan()).field();
        IntStream.range(0, best.lengths().length)
                .filter(axis -> Double.isNaN(asked.lengths()[axis]))
                .mapToDouble(axis -> best.lengths()[axis])
                .filter(length -> length < 2 * fit.shortest || 2 * length > fit.longest)
                .findFirst()
                .ifPresent(
                        length -> warnings.accept(
                                new Warning(
                                        "length_not_resolved",
                                        "The fitted length, " + Figures.brief(length) + ", is far "
                                                + (length < 2 * fit.shortest ? "below" : "above")
                                                + " every distance between the measurements, so they hardly tell it. Give prior.length a number.")));
        return best;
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
                .mapToDouble(k -> shortest * StrictMath.pow(longest / shortest, (double) k / SCANNED_LENGTHS))
                .mapToObj(length -> weigh(
                        variance,
                        Arrays.stream(asked.lengths())
                                .map(given -> Double.isNaN(given) ? length : given)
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
                            lengths[axis] = Math.min(Math.max(lengths[axis] * ratio, shortest), longest);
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
