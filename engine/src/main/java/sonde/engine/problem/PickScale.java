package sonde.engine.problem;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import sonde.formats.problem.Arrivals;
import sonde.formats.problem.DataSet;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Target;

/** Whether earthquakes' picks, their stations and the prior's velocity are in the same units. */
final class PickScale {
    /** No pick follows another of the same wave by more than the time between their stations. These allow for S and for a rough prior. */
    private static final double MAX_RATIO = 8;

    private static final double MIN_RATIO = 0.01;

    private PickScale() {}

    static Optional<Warning> check(DataSet data, Arrivals arrivals, Target target) {
        double[] velocities = target.datasets()
                .get(0)
                .fields()
                .get(0)
                .properties(target.layout(), KernelPath.best())
                .apply(target.layout().medianDraw());
        double ratio = Sample.of(velocities).quantile(0.5)
                * Sample.of(arrivals.locals().blocks().stream()
                                .mapToDouble(event -> apparentSlowness(data, arrivals, event.rows()))
                                .filter(Double::isFinite)
                                .toArray())
                        .quantile(0.5);
        return Optional.of(new Warning(
                        "data_scale",
                        "The picks cross the network in " + Figures.rounded(ratio, 2)
                                + " times the time that the prior's velocity would take."
                                + " Check the units of the times, the coordinates and the prior; nothing is rescaled. With longitude and latitude"
                                + " the velocity is in km/s."))
                .filter(any -> ratio > MAX_RATIO || ratio < MIN_RATIO);
    }

    /** The spread of the times of an event's first wave, over that of their stations. */
    private static double apparentSlowness(DataSet data, Arrivals arrivals, int[] rows) {
        int[] alike = Arrays.stream(rows)
                .filter(row -> data.isFitted(row)
                        && arrivals.waves().get(row).equals(arrivals.waves().get(rows[0])))
                .toArray();
        ToDoubleFunction<String> spread = name -> Sample.sd(
                Arrays.stream(alike).mapToDouble(row -> data.column(name)[row]).toArray());
        return spread.applyAsDouble("time")
                / Stream.of("receiver_x", "receiver_y", "receiver_z")
                        .mapToDouble(spread)
                        .reduce(0, Math::hypot);
    }
}
