package sonde.models.traveltime;

import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.models.Survey;

/** Points out picks that are probably mistakes. All are kept: only the user can tell. */
final class PickChecks {

    private PickChecks() {}

    static void warn(Survey survey) {
        double[][] sources = places(survey, "source");
        double[][] receivers = places(survey, "receiver");
        double[] times = survey.observed();
        Set<List<Double>> seen = new HashSet<>();
        report(
                survey,
                "repeated_picks",
                row -> !seen.add(DoubleStream.concat(Arrays.stream(sources[row]), Arrays.stream(receivers[row]))
                        .boxed()
                        .toList()),
                "Picks that repeat an earlier source and receiver",
                "Each counts as an independent measurement; if they are copies, remove them or set use = 0.");
        report(
                survey,
                "zero_offset_time",
                row -> Arrays.equals(sources[row], receivers[row]) && times[row] != 0,
                "Picks with the receiver on the source but a time other than 0",
                "No velocity can fit them; if the trigger is off, infer parameters." + TraveltimeProvider.TIME_SHIFT
                        + ".");
        report(
                survey,
                "negative_time",
                row -> times[row] < 0,
                "Picks with a negative time",
                "If that marks a missing pick, leave the cell empty or set use = 0.");
    }

    /** Each row's x, y and z of one end. Without a column for it, y is 0. */
    static double[][] places(Survey survey, String end) {
        double[] x = survey.column(end + "_x");
        double[] y = survey.hasColumn(end + "_y") ? survey.column(end + "_y") : new double[x.length];
        double[] z = survey.column(end + "_z");
        // Adding zero makes -0 equal to 0.
        return IntStream.range(0, x.length)
                .mapToObj(row -> new double[] {x[row] + 0.0, y[row] + 0.0, z[row] + 0.0})
                .toArray(double[][]::new);
    }

    private static void report(Survey survey, String code, IntPredicate suspect, String what, String advice) {
        double[] times = survey.observed();
        int[] rows = IntStream.range(0, times.length)
                .filter(row -> !Double.isNaN(times[row]))
                .filter(suspect)
                .toArray();
        if (rows.length > 0) {
            survey.warn(new Warning(
                    code,
                    what + ": "
                            + Figures.lines(
                                    Arrays.stream(rows).map(survey::line).toArray()) + ". " + advice));
        }
    }
}
