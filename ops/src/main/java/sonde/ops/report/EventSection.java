package sonde.ops.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import sonde.engine.results.Catalogue;
import sonde.formats.problem.Arrivals;
import sonde.formats.results.Hypocentre;
import sonde.inference.Figures;
import sonde.inference.linalg.Dense;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Layout;
import sonde.ops.chart.Marker;
import sonde.ops.chart.Markup;
import sonde.ops.chart.Panel;
import sonde.ops.chart.Scale;
import sonde.ops.chart.Style;

/** Earthquakes on a map and in two sections, and the stations' terms. All are drawn in the model's coordinates. */
final class EventSection {
    private static final int ELLIPSE_POINTS = 20;
    private static final int MAX_ELLIPSES = 1000;
    private static final double HEIGHT = 380;
    private static final Style EVENT = Style.area(Style.BLUE, 1);
    private static final Style ELLIPSE = Style.line(Style.BLUE, 0.8).faded(0.5);

    private final Catalogue catalogue;
    private final List<String> axes;

    private EventSection(Catalogue catalogue) {
        this.catalogue = catalogue;
        this.axes = catalogue.arrivals().geographic()
                ? List.of("east (km)", "north (km)", "depth (km)")
                : List.of("x", "y", "z");
    }

    static void write(Markup out, Catalogue catalogue) {
        EventSection section = new EventSection(catalogue);
        String centre = catalogue
                .arrivals()
                .projection()
                .map(own -> " The origin is at longitude " + Figures.full(own.longitude()) + " and latitude "
                        + Figures.full(own.latitude()) + ".")
                .orElse("");
        out.element("h2", "Events");
        Figure.write(
                out,
                "Hypocentres",
                "Each event's mean and 90% ellipse, which includes the uncertainty of the velocity and the station terms."
                        + centre
                        + (catalogue.events().size() > MAX_ELLIPSES
                                ? " An even spread of " + Figures.count(MAX_ELLIPSES) + " ellipses is drawn."
                                : "")
                        + " events.csv lists them.",
                section::events);
        if (!catalogue.delays().isEmpty()) {
            Figure.write(
                    out,
                    "Station terms",
                    "Each station's delay on a map, and with its 90% interval. One that stands apart points to a wrong clock or place. stations.csv lists them.",
                    section::terms);
        }
    }

    private Figure events(Layout layout) {
        Figure figure = new Figure("hypocentres", layout, 2, HEIGHT)
                .dotKey("event", EVENT)
                .key("90% ellipse", ELLIPSE);
        figure.markerKey("station", Marker.RECEIVER);
        if (catalogue.events().stream().anyMatch(one -> one.event().shot())) {
            figure.markerKey("shot", Marker.SOURCE);
        }
        view(figure, "The network", 0, 1, true);
        view(figure, "Map", 0, 1, false);
        view(figure, "Section along " + axes.get(0), 0, 2, false);
        view(figure, "Section along " + axes.get(1), 1, 2, false);
        return figure;
    }

    /** A view of the events alone shows the stations that fall within it. */
    private void view(Figure figure, String title, int across, int down, boolean wholeNetwork) {
        List<double[]> stations = catalogue.arrivals().stations().stream()
                .map(Arrivals.Station::place)
                .toList();
        List<double[]> extent = new ArrayList<>(wholeNetwork ? stations : List.of());
        for (Hypocentre one : catalogue.events()) {
            double[] sds = IntStream.range(0, 4)
                    .mapToDouble(k -> Math.sqrt(one.covariance().get(k, k)))
                    .toArray();
            extent.addAll(List.of(Dense.plus(one.mean(), -2.2, sds), Dense.plus(one.mean(), 2.2, sds)));
        }
        Panel.Box box = figure.next(1).inner();
        List<Scale> scales = equalScales(box, extent, across, down);
        Panel panel = figure.panel(box, title).axes(scales.get(0), scales.get(1));
        for (int k :
                wholeNetwork ? new int[0] : Columns.spread(catalogue.events().size(), MAX_ELLIPSES)) {
            ellipse(panel, catalogue.events().get(k), across, down);
        }
        List<double[]> within = stations.stream()
                .filter(place -> Math.abs(scales.get(0).share(place[across]) - 0.5) <= 0.5
                        && Math.abs(scales.get(1).share(place[down]) - 0.5) <= 0.5)
                .toList();
        panel.markers(column(within, across), column(within, down), Marker.RECEIVER);
        Map<Boolean, List<double[]>> byShot = catalogue.events().stream()
                .collect(Collectors.groupingBy(
                        one -> one.event().shot(), Collectors.mapping(Hypocentre::mean, Collectors.toList())));
        List<double[]> events = byShot.getOrDefault(false, List.of());
        List<double[]> shots = byShot.getOrDefault(true, List.of());
        panel.dots(column(events, across), column(events, down), EVENT, 3);
        panel.markers(column(shots, across), column(shots, down), Marker.SOURCE);
    }

    /** Axes that hold some places, with a unit as long on one as on the other. */
    private List<Scale> equalScales(Panel.Box box, List<double[]> places, int across, int down) {
        Scale x = Scale.over(axes.get(across), column(places, across)).padded();
        Scale y = Scale.over(axes.get(down), column(places, down)).padded();
        double half = Math.max((x.high() - x.low()) / box.width(), (y.high() - y.low()) / box.height()) / 2;
        double top = down == 2 ? y.low() : y.at(0.5) - half * box.height();
        return List.of(
                Scale.between(x.name(), x.at(0.5) - half * box.width(), x.at(0.5) + half * box.width()),
                Scale.between(y.name(), top, top + 2 * half * box.height()).downwards(down == 2));
    }

    private static double[] column(List<double[]> places, int axis) {
        return places.stream().mapToDouble(place -> place[axis]).toArray();
    }

    private static void ellipse(Panel panel, Hypocentre one, int across, int down) {
        Hypocentre.Ellipse ellipse = one.ellipse(across, down);
        List<double[]> points = IntStream.rangeClosed(0, ELLIPSE_POINTS)
                .mapToObj(k -> {
                    double along = ellipse.major() * Math.cos(2 * Math.PI * k / ELLIPSE_POINTS);
                    double aside = ellipse.minor() * Math.sin(2 * Math.PI * k / ELLIPSE_POINTS);
                    return new double[] {
                        one.mean()[across] + along * Math.sin(ellipse.angle()) + aside * Math.cos(ellipse.angle()),
                        one.mean()[down] + along * Math.cos(ellipse.angle()) - aside * Math.sin(ellipse.angle())
                    };
                })
                .toList();
        panel.line(column(points, 0), column(points, 1), ELLIPSE);
    }

    private Figure terms(Layout layout) {
        Figure figure = new Figure("station-terms", layout, 2, HEIGHT - 60)
                .dotKey("late; its area follows the delay", Style.area(Style.ORANGE, 0.7))
                .dotKey("early", Style.area(Style.BLUE, 0.7));
        List<Arrivals.Term> terms = catalogue.arrivals().terms();
        for (String wave : terms.stream().map(Arrivals.Term::wave).distinct().toList()) {
            List<Integer> own = IntStream.range(0, terms.size())
                    .filter(k -> terms.get(k).wave().equals(wave))
                    .boxed()
                    .sorted(Comparator.comparingDouble(
                            k -> catalogue.delays().get(k).mean()))
                    .toList();
            terms(
                    figure,
                    wave,
                    own.stream().map(k -> terms.get(k).station().place()).toList(),
                    own.stream().map(catalogue.delays()::get).toList());
        }
        return figure;
    }

    private void terms(Figure figure, String wave, List<double[]> places, List<Hypocentre.Spread> delays) {
        double[] means = delays.stream().mapToDouble(Hypocentre.Spread::mean).toArray();
        double largest = Arrays.stream(means).map(Math::abs).reduce(Double.MIN_NORMAL, Math::max);
        Panel.Box box = figure.next(1).inner();
        List<Scale> scales = equalScales(box, places, 0, 1);
        Panel map = figure.panel(box, wave + " delays, up to " + Figures.rounded(largest, 2) + " s")
                .axes(scales.get(0), scales.get(1));
        for (int k = 0; k < means.length; k++) {
            map.dots(
                    new double[] {places.get(k)[0]},
                    new double[] {places.get(k)[1]},
                    Style.area(means[k] > 0 ? Style.ORANGE : Style.BLUE, 0.7),
                    Math.max(14 * Math.sqrt(Math.abs(means[k]) / largest), 2));
        }
        double[] ranks = IntStream.rangeClosed(1, means.length).asDoubleStream().toArray();
        double[] low = delays.stream().mapToDouble(Hypocentre.Spread::q05).toArray();
        double[] high = delays.stream().mapToDouble(Hypocentre.Spread::q95).toArray();
        Panel panel = figure.panel(
                1,
                wave + " delays",
                Scale.over("station, by its delay", ranks).padded(),
                Scale.over("delay (s)", low, high).padded());
        panel.level(0, Style.GUIDE);
        panel.ranges(ranks, low, high, ELLIPSE);
        panel.dots(ranks, means, EVENT, 3);
    }
}
