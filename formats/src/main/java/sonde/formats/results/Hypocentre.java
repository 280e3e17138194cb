package sonde.formats.results;

import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import sonde.formats.problem.Arrivals;
import sonde.formats.problem.LocalProjection;
import sonde.inference.diagnostics.Sample;
import sonde.inference.linalg.Dense;

/**
 * The posterior of one event.
 *
 * @param given its x, y, z and origin time, in the coordinates of the user's files. Dated times are seconds from the event's base.
 * @param mean the same in the model's coordinates, as the covariance is
 */
public record Hypocentre(Arrivals.Event event, List<Spread> given, double[] mean, DMatrixRMaj covariance) {
    /** The share of a Gaussian that an {@link Ellipse} holds. */
    public static final double LEVEL = 0.9;

    /** One quantity's mean, sd and 90% interval. */
    public record Spread(double mean, double sd, double q05, double q95) {
        public static Spread of(double[] values) {
            Sample sample = Sample.of(values);
            return sample.quantile(0) == sample.quantile(1)
                    ? new Spread(values[0], 0, values[0], values[0])
                    : new Spread(sample.mean(), sample.sd(), sample.quantile(0.05), sample.quantile(0.95));
        }
    }

    /**
     * By its half-axes.
     *
     * @param angle of the major one in radians, from the second coordinate towards the first: an azimuth, on a map
     */
    public record Ellipse(double major, double minor, double angle) {}

    /** From draws in the model's coordinates. A projection is linear over the size of an event's posterior. */
    public static Hypocentre of(Arrivals arrivals, Arrivals.Event event, double[][] draws) {
        double[] mean = Dense.mean(draws);
        double[] centre = arrivals.asGiven(mean);
        Optional<LocalProjection> projection = arrivals.projection().filter(any -> arrivals.geographic());
        double[] byEast = projection.map(own -> own.degrees(centre, 1, 0)).orElse(new double[0]);
        double[] byNorth = projection.map(own -> own.degrees(centre, 0, 1)).orElse(new double[0]);
        List<Spread> given = IntStream.range(0, mean.length)
                .mapToObj(k -> Spread.of(Arrays.stream(draws)
                        .mapToDouble(draw -> k < byEast.length
                                ? centre[k] + byEast[k] * (draw[0] - mean[0]) + byNorth[k] * (draw[1] - mean[1])
                                : draw[k])
                        .toArray()))
                .toList();
        return new Hypocentre(
                event, given, mean, event.shot() ? new DMatrixRMaj(mean.length, mean.length) : Dense.covariance(draws));
    }

    /** Of two of the model's coordinates. */
    public Ellipse ellipse(int first, int second) {
        double a = covariance.get(first, first);
        double b = covariance.get(second, second);
        double cross = covariance.get(first, second);
        double gap = Math.hypot((a - b) / 2, cross);
        double scale = -2 * Math.log(1 - LEVEL);
        return new Ellipse(
                Math.sqrt(scale * ((a + b) / 2 + gap)),
                Math.sqrt(scale * Math.max((a + b) / 2 - gap, 0)),
                (Math.atan2(2 * cross, b - a) / 2 + Math.PI) % Math.PI);
    }

    /** A time of this event, to the microsecond. Times that are not dated are counted from 1970. */
    public Instant instant(double seconds) {
        return event.base().orElse(Instant.EPOCH).plus(Math.round(seconds * 1e6), ChronoUnit.MICROS);
    }
}
