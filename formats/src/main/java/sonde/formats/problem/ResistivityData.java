package sonde.formats.problem;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.formats.InputException;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Sample;
import sonde.inference.field.Quadrupole;

/** What can be told of readings with four electrodes before any model is solved. */
record ResistivityData(DataSet data) {
    static final List<String> ELECTRODES = List.of("a_", "b_", "m_", "n_");

    /** Fewer reciprocal pairs than this tell too little of the errors. */
    private static final int MIN_PAIRS = 10;

    /** About the share by which the model's own predictions err. */
    private static final double SOLVER_ERROR = 0.005;

    /** A reading's size is judged from so many others, which are sought among at most so many. */
    private static final int NEIGHBOURS = 5;

    private static final int MAX_COMPARED = 2000;

    /** The median of the size of a standard normal variable. */
    private static final double MEDIAN_SIZE = 0.6745;

    /**
     * The sd of one reading, as the differences within reciprocal pairs show it.
     *
     * @param absolute the part that is the same for all, in ohms
     * @param relative the part that is a share of the reading
     */
    record ReciprocalErrors(int pairs, double absolute, double relative) {}

    /** NaN if either is at infinity. */
    double distance(int row, int one, int other) {
        return StrictMath.hypot(
                coordinate(row, one, "x") - coordinate(row, other, "x"),
                coordinate(row, one, "z") - coordinate(row, other, "z"));
    }

    /** The greatest distance between two of a reading's electrodes. */
    double length(int row) {
        return IntStream.range(0, 16)
                .mapToDouble(pair -> distance(row, pair / 4, pair % 4))
                .filter(Double::isFinite)
                .max()
                .orElse(0);
    }

    /** How many of them are at infinity. */
    int poles(int row) {
        return (int) IntStream.range(0, 4)
                .filter(k -> Double.isNaN(coordinate(row, k, "x")))
                .count();
    }

    private double coordinate(int row, int electrode, String axis) {
        return data.column(ELECTRODES.get(electrode) + axis)[row];
    }

    /** The file's, or that for electrodes on level ground. */
    private double factor(int row) {
        double stated = data.has(ModelSchema.FACTOR) ? data.written(ModelSchema.FACTOR)[row] : Double.NaN;
        return Double.isNaN(stated)
                ? Quadrupole.geometricFactor((current, potential) -> 1 / distance(row, current, potential))
                : stated;
    }

    boolean isApparent() {
        return data.model().observedColumn().equals(ModelSchema.RHOA);
    }

    double apparentResistivity(int row) {
        return data.observed(row) * (isApparent() ? 1 : factor(row));
    }

    private double resistance(int row) {
        return data.observed(row) / (isApparent() ? factor(row) : 1);
    }

    private int[] fitted() {
        return IntStream.range(0, data.rows()).filter(data::isFitted).toArray();
    }

    /**
     * About what each row of some data would read, by the median apparent resistivity of the fitted readings nearest to it.
     * A row's own value is left out. If electrodes' terms were shares of that, they could together explain all the data
     * exactly, errors included, and the posterior would shrink the predictions to let them.
     */
    DoubleStream expectedValues(ResistivityData others) {
        int[] all = IntStream.of(fitted())
                .filter(row -> Double.isFinite(apparentResistivity(row)))
                .toArray();
        int stride = all.length / MAX_COMPARED + 1;
        int[] rows = IntStream.range(0, all.length)
                .filter(k -> k % stride == 0)
                .map(k -> all[k])
                .toArray();
        double[][] centres = IntStream.of(rows).mapToObj(this::centre).toArray(double[][]::new);
        return IntStream.range(0, others.data.rows()).mapToDouble(row -> {
            double[] centre = others.centre(row);
            double[] distances = new double[rows.length];
            Arrays.setAll(
                    distances,
                    k -> others.equals(this) && rows[k] == row
                            ? Double.POSITIVE_INFINITY
                            : squaredDistance(centre, centres[k]));
            return medianOfNearest(rows, distances) / (others.isApparent() ? 1 : others.factor(row));
        });
    }

    /** A reading's place in a pseudosection: the mean of its electrodes' x and z, and half its length. */
    private double[] centre(int row) {
        double[] centre = {0, 0, length(row) / 2};
        for (int electrode = 0; electrode < 4; electrode++) {
            double[] place = place(row, electrode);
            for (int axis = 0; axis < 2 && !Double.isNaN(place[0]); axis++) {
                centre[axis] += place[axis] / (4 - poles(row));
            }
        }
        return centre;
    }

    private static double squaredDistance(double[] one, double[] other) {
        double sum = 0;
        for (int axis = 0; axis < one.length; axis++) {
            sum += (one[axis] - other[axis]) * (one[axis] - other[axis]);
        }
        return sum;
    }

    /** Zero if no row is at a finite distance. It uses up the distances. */
    private double medianOfNearest(int[] rows, double[] distances) {
        double[] nearest = new double
                [(int) Math.min(
                        NEIGHBOURS,
                        Arrays.stream(distances).filter(Double::isFinite).count())];
        for (int found = 0; found < nearest.length; found++) {
            int best = 0;
            for (int k = 1; k < rows.length; k++) {
                best = distances[k] < distances[best] ? k : best;
            }
            distances[best] = Double.POSITIVE_INFINITY;
            nearest[found] = Math.abs(apparentResistivity(rows[best]));
        }
        return nearest.length == 0 ? 0 : Sample.of(nearest).quantile(0.5);
    }

    /** The place of one of the four electrodes in each row, as text; empty at infinity. */
    Stream<String> labels(int electrode) {
        return IntStream.range(0, data.rows())
                .mapToObj(row -> place(row, electrode))
                .map(place -> Double.isNaN(place[0]) ? "" : Figures.full(place[0]) + " " + Figures.full(place[1]));
    }

    /**
     * The default of {@code noise.relative}. Errors that the file states are relative already, and are scaled, so they get only
     * the solver's error beside them. Reciprocals miss the errors that both of a pair have, so they give the least.
     */
    String relativeNoise() {
        double least = Math.max(
                SOLVER_ERROR, reciprocalErrors().map(ReciprocalErrors::relative).orElse(0.0));
        return data.hasSd() ? Figures.full(SOLVER_ERROR) : PriorSection.logUniform(least, Math.max(0.3, 3 * least));
    }

    /** The default of {@code noise.sd} beside that. Readings span decades, and this part tells only in the smallest. */
    String absoluteNoise(int[] rows) {
        double small = Sample.of(IntStream.of(rows)
                        .mapToDouble(row -> Math.abs(data.observed(row)))
                        .toArray())
                .quantile(0.05);
        double least = Math.max(
                1e-3 * (small > 0 ? small : 1),
                isApparent()
                        ? 0
                        : reciprocalErrors().map(ReciprocalErrors::absolute).orElse(0.0));
        return PriorSection.logUniform(least, Math.max(0.3 * small, 10 * least));
    }

    /** Whether some electrodes lie above others, as in a borehole. */
    boolean hasBoreholes() {
        Map<Double, Double> depths = new HashMap<>();
        return data.sensors().stream()
                .anyMatch(sensor -> depths.computeIfAbsent(sensor[0] + 0.0, x -> sensor[1]) != sensor[1]);
    }

    /**
     * Those of some rows whose apparent resistivity is zero or negative, which at the surface nearly always comes of a bad
     * contact. Between boreholes a negative one is ordinary.
     */
    int[] notPositive(int[] rows) {
        boolean boreholes = hasBoreholes();
        int[] found = IntStream.of(rows)
                .filter(row -> data.observed(row) == 0 || (!boreholes && apparentResistivity(row) < 0))
                .toArray();
        long negative =
                IntStream.of(found).filter(row -> data.observed(row) != 0).count();
        if (negative > 3 && 2 * negative > rows.length) {
            throw new InputException(
                    data.table().file(),
                    data.table().line(found[0]),
                    "this reading and most others have a negative apparent resistivity. A resistance is the potential at M"
                            + " less that at N, for a current from A to B, and keeps its sign; change the sign, or M for N");
        }
        return found;
    }

    /**
     * Fits sd = absolute + relative × |resistance| to the median differences among the smaller and the larger half of the
     * pairs, so that a few bad ones do not count (after Slater et al., "Cross-hole electrical imaging of a controlled
     * saline tracer injection").
     */
    Optional<ReciprocalErrors> reciprocalErrors() {
        List<double[]> pairs = reciprocalPairs();
        if (pairs.size() < MIN_PAIRS) {
            return Optional.empty();
        }
        pairs.sort((one, other) -> Double.compare(one[0], other[0]));
        double[] small = medians(pairs.subList(0, pairs.size() / 2));
        double[] large = medians(pairs.subList(pairs.size() / 2, pairs.size()));
        double slope = large[0] > small[0] ? (large[1] - small[1]) / (large[0] - small[0]) : large[1] / large[0];
        double relative = Math.max(0, Math.min(slope, large[1] / large[0]));
        return Optional.of(new ReciprocalErrors(pairs.size(), Math.max(0, small[1] - relative * small[0]), relative));
    }

    /** The median size of some pairs, and the sd of one reading that their median difference implies. */
    private static double[] medians(List<double[]> pairs) {
        return new double[] {
            Sample.of(pairs.stream().mapToDouble(pair -> pair[0]).toArray()).quantile(0.5),
            Sample.of(pairs.stream().mapToDouble(pair -> pair[1]).toArray()).quantile(0.5) / MEDIAN_SIZE / Math.sqrt(2)
        };
    }

    /** For each two fitted readings whose current and potential dipoles are exchanged, their mean size and their difference. */
    private List<double[]> reciprocalPairs() {
        Map<List<List<Double>>, Double> waiting = new HashMap<>();
        List<double[]> pairs = new ArrayList<>();
        for (int row : fitted()) {
            boolean currentTurned = isTurned(row, 0);
            boolean potentialTurned = isTurned(row, 2);
            List<Double> current = dipole(row, 0, currentTurned);
            List<Double> potential = dipole(row, 2, potentialTurned);
            double value = currentTurned == potentialTurned ? resistance(row) : -resistance(row);
            Double other = waiting.remove(List.of(potential, current));
            if (other == null) {
                waiting.put(List.of(current, potential), value);
            } else if (value != 0 || other != 0) {
                pairs.add(new double[] {(Math.abs(value) + Math.abs(other)) / 2, Math.abs(value - other)});
            }
        }
        return pairs;
    }

    private boolean isTurned(int row, int first) {
        return Arrays.compare(place(row, first), place(row, first + 1)) > 0;
    }

    private double[] place(int row, int electrode) {
        return new double[] {coordinate(row, electrode, "x") + 0.0, coordinate(row, electrode, "z") + 0.0};
    }

    private List<Double> dipole(int row, int first, boolean turned) {
        double[] one = place(row, turned ? first + 1 : first);
        double[] other = place(row, turned ? first : first + 1);
        return List.of(one[0], one[1], other[0], other[1]);
    }

    /** Tells of the reciprocal pairs, and of some rows that are {@link #notPositive}. */
    List<Warning> warnings(int[] notPositive) {
        List<Warning> warnings = new ArrayList<>();
        String file = data.table().file();
        if (notPositive.length > 0) {
            warnings.add(new Warning(
                    "not_positive",
                    file + ": readings whose apparent resistivity is zero or negative are predicted but not fitted: "
                            + Figures.lines(IntStream.of(notPositive)
                                    .map(data.table()::line)
                                    .toArray()) + "."));
        }
        reciprocalErrors()
                .ifPresent(errors -> warnings.add(new Warning(
                        "reciprocal_pairs",
                        file + ": " + Figures.count(errors.pairs())
                                + " pairs of readings are reciprocals, and show an error of "
                                + Figures.rounded(100 * errors.relative(), 2) + "% plus "
                                + Figures.rounded(errors.absolute(), 2) + " ohm. Both of each pair are fitted.")));
        return warnings;
    }
}
