package sonde.engine.results;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.formats.problem.DataCoordinate;
import sonde.formats.problem.DataSet;
import sonde.formats.problem.Experiment;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Residuals;
import sonde.inference.diagnostics.Sample;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.NoiseModel;

/**
 * Whether one data set's residuals look like the noise that the problem states. A finding must be both beyond chance and large
 * enough to change the bands, so neither few data nor very many raise false alarms.
 */
final class FitChecks {
    /** The residuals' size, as a multiple of the noise, beyond which the bands are wrong enough to matter. */
    private static final double TOO_LARGE = 1.25;

    private static final double TOO_SMALL = 0.5;
    private static final double MIN_CORRELATION = 0.3;

    /** Of the residuals' variance. */
    private static final double MIN_SHARED = 0.1;

    /** The ratio of two sets' residuals that calls for two levels of noise. */
    private static final double UNEVEN = 2;

    /** As a share of the data's sd. */
    private static final double MAX_RELAXED_MISFIT = 0.25;

    private final DataSet data;
    private final NoiseModel noise;
    private final Residuals residuals;
    private final List<DataCoordinate> coordinates;
    private final String levelKey;
    private final List<Warning> warnings = new ArrayList<>();

    private FitChecks(Experiment experiment, NoiseModel noise, Residuals residuals) {
        this.data = experiment.data();
        this.noise = noise;
        this.residuals = residuals;
        this.coordinates = DataCoordinate.of(experiment);
        this.levelKey = data.hasSd() ? "scale" : "sd";
    }

    /**
     * The faults of the fit.
     *
     * @param exact false for an approximate method, whose residuals are those of its mean prediction, and so too small
     */
    static List<Warning> of(
            Experiment experiment, Dataset dataset, Predictions predictions, Residuals residuals, boolean exact) {
        FitChecks checks = new FitChecks(experiment, dataset.noise(), residuals);
        int[] fitted = dataset.observations().fitted();
        BitSet outliers = checks.findOutliers(fitted);
        int[] rest = Arrays.stream(fitted).filter(row -> !outliers.get(row)).toArray();
        // The field bends towards an outlier, which leaves a pattern in the rows about it. That is no second fault.
        boolean bent = !outliers.isEmpty();
        for (NoiseModel.Group group : dataset.noise().groups()) {
            checks.onSize(
                    Arrays.stream(group.rows())
                            .filter(row -> !outliers.get(row))
                            .toArray(),
                    bent,
                    exact);
        }
        if (!bent || fitted.length > 100 * outliers.cardinality()) {
            if (dataset.locals().isEmpty()) {
                checks.onCorrelation(rest);
                checks.coordinates.forEach(coordinate -> checks.onShared(coordinate, rest));
            }
            checks.onUneven(rest, predictions);
        }
        return checks.warnings;
    }

    /** Noise with heavy tails has allowed for them. */
    private BitSet findOutliers(int[] rows) {
        int[] found = noise.heaviestTails().isGaussian() ? residuals.outliers(rows) : new int[0];
        if (found.length > 0) {
            double worst = Math.abs(residuals.mean(found[0]));
            int[] gross = Arrays.stream(found)
                    .filter(row -> Math.abs(residuals.mean(row)) > 0.6 * worst)
                    .toArray();
            warnings.add(
                    new Warning(
                            "outliers",
                            data.table().file() + ": data that the model misses by far more than the rest: "
                                    + lines(gross)
                                    + ", by up to " + Figures.rounded(worst, 2) + " times the noise. "
                                    + (gross.length == found.length
                                            ? ""
                                            : "Lesser ones may only show the field bending to those: "
                                                    + lines(Arrays.copyOfRange(found, gross.length, found.length))
                                                    + ". ")
                                    + "If they are mistakes, set use = 0; or allow for them with noise.distribution = \"student-t(4)\"."));
        }
        BitSet outliers = new BitSet();
        Arrays.stream(found).forEach(outliers::set);
        return outliers;
    }

    private String lines(int[] rows) {
        return Figures.lines(Arrays.stream(rows).map(data.table()::line).toArray());
    }

    private void onSize(int[] rows, boolean bent, boolean exact) {
        if (rows.length == 0) {
            return;
        }
        double size = Math.sqrt(residuals.meanSquare(rows));
        double score = Residuals.scoreOfMeanSquare(size * size, rows.length);
        String group = data.group(rows[0]);
        boolean own = noise.groups().size() > 1
                && Arrays.stream(rows).allMatch(row -> data.group(row).equals(group))
                && !group.isEmpty();
        String key = "noise." + (own ? group + "." : "") + levelKey;
        String subject = "the " + Figures.count(rows.length) + " residuals" + (own ? " of the group " + group : "")
                + " are " + Figures.rounded(size, 2) + " times the size of the noise, so the bands are too ";
        if (size > TOO_LARGE && score > Residuals.critical(1) && (!bent || residuals.robustSd(rows) > 2)) {
            warnings.add(new Warning(
                    "poor_fit",
                    "The fit is poor: " + subject + "narrow. Raise " + key + ", or set it to \"auto\"."
                            + " If the noise is known, check the units, the prior and field.modes"
                            + (exact ? "." : ", or use an exact sampler.method.")));
        } else if (exact && size < TOO_SMALL && score < -Residuals.critical(1)) {
            warnings.add(new Warning(
                    "noise_overstated",
                    "The fit is too close: " + subject + "wide. Lower " + key + ", or set it to \"auto\"."));
        }
    }

    /** Neighbours along a coordinate, within the values of another or over all rows. */
    private record Series(String along, String within, int pairs, double correlation) {}

    private void onCorrelation(int[] rows) {
        List<Series> all = new ArrayList<>();
        for (DataCoordinate along : coordinates) {
            addSeries(all, along.name(), "", along.neighbours(rows), rows.length);
            for (DataCoordinate within : coordinates) {
                if (!within.name().equals(along.name()) && !along.places().isEmpty()) {
                    List<int[]> pairs = within.sets(rows).values().stream()
                            .flatMap(set -> along.neighbours(set).stream())
                            .toList();
                    addSeries(all, along.name(), within.name(), pairs, rows.length);
                }
            }
        }
        if (all.isEmpty()) {
            List<int[]> pairs = IntStream.range(1, rows.length)
                    .mapToObj(k -> new int[] {rows[k - 1], rows[k]})
                    .toList();
            addSeries(all, "", "", pairs, rows.length);
        }
        all.stream()
                .filter(series -> series.correlation() > MIN_CORRELATION
                        && series.correlation() * Math.sqrt(series.pairs()) > Residuals.critical(all.size()))
                .max(Comparator.comparingDouble(Series::correlation))
                .ifPresent(this::warnOf);
    }

    /** A coordinate that leaves most rows without a neighbour is no series. */
    private void addSeries(List<Series> all, String along, String within, List<int[]> pairs, int rows) {
        if (!pairs.isEmpty() && 2 * pairs.size() >= rows) {
            all.add(new Series(along, within, pairs.size(), residuals.correlation(pairs)));
        }
    }

    private void warnOf(Series series) {
        String within = series.within().isEmpty() ? "" : "within = \"" + series.within() + "\", ";
        warnings.add(new Warning(
                "correlated_residuals",
                "Neighbouring residuals "
                        + (series.along().isEmpty() ? "in the file's order" : "along " + series.along())
                        + (within.isEmpty() ? "" : ", for each " + series.within() + ",") + " have a correlation of "
                        + Figures.rounded(series.correlation(), 2)
                        + " that the noise does not allow for, so the bands are too narrow. "
                        + (series.along().isEmpty()
                                ? "Add a column that orders the rows, and name it in noise.correlated.along"
                                : "Set noise.correlated = { " + within + "along = \"" + series.along() + "\" }")
                        + "; or, if the field could explain them, raise field.modes or shorten prior.length."));
    }

    private void onShared(DataCoordinate coordinate, int[] rows) {
        Map<String, int[]> sets = coordinate.sets(rows);
        if (sets.size() < 2 || 2 * sets.size() > rows.length) {
            return;
        }
        double variance = residuals.meanSquare(rows);
        double between = residuals.sumOfSquaredMeans(List.copyOf(sets.values())) / variance;
        double share = (between - sets.size()) / (rows.length - sets.size());
        if (share > MIN_SHARED
                && Residuals.scoreOfMeanSquare(between / sets.size(), sets.size())
                        > Residuals.critical(coordinates.size())) {
            Map.Entry<String, int[]> worst = sets.entrySet().stream()
                    .max(Comparator.comparingDouble(
                            set -> Math.abs(residuals.mean(set.getValue())) * Math.sqrt(set.getValue().length)))
                    .orElseThrow();
            warnings.add(new Warning(
                    "shared_residuals",
                    "Rows of the same " + coordinate.name() + " share " + Figures.rounded(100 * share, 2)
                            + "% of the residuals' variance, most of all at " + worst.getKey()
                            + ", so the bands are too narrow. Set noise.shared = { " + coordinate.name()
                            + " = \"auto\" }."));
        }
    }

    /** Uneven noise shows in several ways at once, so only the simplest cure is offered: a group, a share, or a new group. */
    private void onUneven(int[] rows, Predictions predictions) {
        Function<Boolean, Stream<String>> bySets = groups -> coordinates.stream()
                .filter(coordinate -> coordinate.isGroup() == groups)
                .flatMap(coordinate -> noisierSet(coordinate, rows).stream());
        Stream.of(
                        bySets.apply(true),
                        growth(rows, predictions).filter(any -> data.arrivals().isEmpty()).stream(),
                        bySets.apply(false))
                .flatMap(messages -> messages)
                .findFirst()
                .ifPresent(message -> warnings.add(new Warning("uneven_noise", message)));
    }

    private Optional<String> noisierSet(DataCoordinate coordinate, int[] rows) {
        Map<String, int[]> sets = coordinate.sets(rows);
        if (sets.size() < 2 || 2 * sets.size() > rows.length) {
            return Optional.empty();
        }
        double variance = residuals.meanSquare(rows);
        for (Map.Entry<String, int[]> set : sets.entrySet()) {
            int count = set.getValue().length;
            double own = residuals.meanSquare(set.getValue());
            double others = (rows.length * variance - count * own) / (rows.length - count);
            if (isLarger(own, count, others, rows.length - count, sets.size() * coordinates.size())) {
                return Optional.of("The residuals of " + coordinate.name() + " " + set.getKey() + " are "
                        + Figures.rounded(Math.sqrt(own / others), 2) + " times as large as the rest. "
                        + (coordinate.isGroup()
                                ? "Give them their own level, with noise." + set.getKey() + "."
                                : "Name them in a group column, and give them their own noise.GROUP.")
                        + levelKey + " = \"auto\".");
            }
        }
        return Optional.empty();
    }

    /** Whether one mean square is far above another, and beyond chance by Paulson's approximation to F. */
    private static boolean isLarger(double first, int firstCount, double second, int secondCount, int tests) {
        double root = Math.cbrt(first / second);
        double a = 2.0 / (9 * firstCount);
        double b = 2.0 / (9 * secondCount);
        return first > UNEVEN * UNEVEN * second
                && ((1 - b) * root - (1 - a)) / Math.sqrt(a + b * root * root) > Residuals.critical(tests);
    }

    /** Compares the thirds of the rows whose predictions are largest and smallest. */
    private Optional<String> growth(int[] rows, Predictions predictions) {
        int[] sorted = Arrays.stream(rows)
                .boxed()
                .sorted(Comparator.comparingDouble(row -> Math.abs(predictions.mean(row))))
                .mapToInt(row -> row)
                .toArray();
        int third = rows.length / 3;
        double small = residuals.meanSquare(Arrays.copyOf(sorted, third));
        double large = residuals.meanSquare(Arrays.copyOfRange(sorted, rows.length - third, rows.length));
        return Optional.of("The largest data have residuals " + Figures.rounded(Math.sqrt(large / small), 2)
                        + " times those of the smallest, beside their noise. Set noise.relative = \"auto\".")
                .filter(any -> isLarger(large, third, small, third, 1));
    }

    /**
     * For a method that holds the model's equations only loosely. Its fields are not meant to fit to the noise, so only a miss that is
     * large beside the data's own spread can be judged.
     */
    static Optional<Warning> onRelaxedEquations(DataSet data, Predictions predictions) {
        double spread = Sample.sd(IntStream.range(0, data.rows())
                .filter(data::isFitted)
                .mapToDouble(data::observed)
                .toArray());
        return Optional.of(new Warning(
                        "poor_fit",
                        "The fit is poor: the drawn fields miss the data by " + Figures.brief(predictions.rmsMisfit())
                                + " rms, where the data's own sd is " + Figures.brief(spread)
                                + ". Raise sampler.state_modes towards the number of cells, lower sampler.residual_variance,"
                                + " or use an exact sampler.method."))
                .filter(any -> predictions.rmsMisfit() > MAX_RELAXED_MISFIT * spread);
    }

    /**
     * Rows that were not fitted may have been left out as faulty, so this is no fault of the fit. Neighbours miss their bands together,
     * so a shortfall must be well beyond that of independent rows.
     */
    static Optional<Warning> onHeldOut(DataSet data, Predictions predictions) {
        int[] rows = IntStream.range(0, data.rows())
                .filter(row -> !data.isFitted(row) && predictions.hasBandAndValue(row))
                .toArray();
        long inside = Arrays.stream(rows).filter(predictions::isInBand).count();
        if (inside >= Math.min(0.75 * rows.length, 0.9 * rows.length - 4 * Math.sqrt(0.09 * rows.length) - 1)) {
            return Optional.empty();
        }
        return Optional.of(new Warning(
                "held_out_misfit",
                "Only " + Figures.percent((double) inside / rows.length) + " of the " + Figures.count(rows.length)
                        + " rows that were not fitted lie in their 5–95% predictive bands. Unless they were left"
                        + " out as faulty, the bands are too narrow: raise field.modes, or widen prior.sd."));
    }
}
