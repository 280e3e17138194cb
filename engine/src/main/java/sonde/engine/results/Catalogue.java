package sonde.engine.results;

import java.io.IOException;
import java.io.Writer;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import sonde.engine.problem.Inversion;
import sonde.formats.InputException;
import sonde.formats.export.QuakeMl;
import sonde.formats.problem.Arrivals;
import sonde.formats.results.EventTables;
import sonde.formats.results.Hypocentre;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Draws;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.StandardNormal;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.Slot;

/**
 * The posterior of a run's earthquakes and station terms.
 *
 * @param delays in the order of the terms
 */
public record Catalogue(Arrivals arrivals, List<Hypocentre> events, List<Hypocentre.Spread> delays) {
    private static final int MAX_DRAWS = 4000;

    /** An event presses on an end of its prior if its 90% interval comes within this share of its own width of it. */
    private static final double NEAR = 0.1;

    /** Nothing unless the data in view are earthquakes' picks. */
    static Optional<Catalogue> of(Inversion inversion, Draws all) {
        return inversion.problem().experiment().data().arrivals().map(arrivals -> {
            double[][] draws = all.spread(0, MAX_DRAWS);
            Layout layout = inversion.layout();
            List<Hypocentre> events = IntStream.range(0, arrivals.events().size())
                    .mapToObj(k -> {
                        List<Slot> slots =
                                layout.slots(arrivals.locals().blocks().get(k).coordinates());
                        return Hypocentre.of(
                                arrivals,
                                arrivals.events().get(k),
                                Arrays.stream(draws)
                                        .map(draw -> Slot.valuesOf(slots, draw, 1, 0))
                                        .toArray(double[][]::new));
                    })
                    .toList();
            List<Hypocentre.Spread> delays = arrivals.locals().effects().stream()
                    .map(effect -> layout.slot(effect.parameter()))
                    .map(slot -> Hypocentre.Spread.of(
                            Arrays.stream(draws).mapToDouble(slot::of).toArray()))
                    .toList();
            return new Catalogue(arrivals, events, delays);
        });
    }

    public void writeEvents(Writer out) throws IOException {
        EventTables.events(out, events);
    }

    /** Refuses events that have no place on the globe. */
    public void writeQuakeMl(Writer out) throws IOException {
        QuakeMl.write(
                out,
                arrivals.projection()
                        .orElseThrow(() -> new InputException(
                                arrivals.source().table().file(),
                                "QuakeML needs longitude and latitude. Give the stations so, or give x and y in km, with those of their origin in"
                                        + " model.longitude and model.latitude")),
                events);
    }

    /** The ground is a real limit, so only the bottom and the sides are reported. */
    public Optional<Warning> onBounds() {
        List<String> names = IntStream.range(0, events.size())
                .filter(k -> !events.get(k).event().shot()
                        && IntStream.range(0, 3).anyMatch(axis -> pressesOnBound(k, axis)))
                .mapToObj(k -> events.get(k).event().name())
                .toList();
        return Optional.of(
                        new Warning(
                                "events_at_bound",
                                "Events that reach the bottom of the field, or the margin about the stations: "
                                        + names.size() + " ("
                                        + String.join(", ", names.subList(0, Math.min(names.size(), 5)))
                                        + (names.size() > 5 ? ", ..." : "")
                                        + "). Their regions are cut short there. Deepen field.z or raise model.margin, unless no event can be beyond."))
                .filter(any -> !names.isEmpty());
    }

    private boolean pressesOnBound(int event, int axis) {
        Distribution prior =
                arrivals.locals().blocks().get(event).coordinates().get(axis).prior();
        Hypocentre found = events.get(event);
        double reach = StandardNormal.quantile(0.95)
                * (1 + 2 * NEAR)
                * Math.sqrt(found.covariance().get(axis, axis));
        return found.mean()[axis] + reach > prior.quantile(1)
                || (axis < 2 && found.mean()[axis] - reach < prior.quantile(0));
    }
}
