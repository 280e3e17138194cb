package sonde.formats.results;

import java.io.IOException;
import java.io.Writer;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import sonde.formats.problem.Arrivals;
import sonde.formats.table.CsvWriter;
import sonde.inference.Figures;

/** Writes {@code events.csv} and {@code stations.csv}. */
public final class EventTables {
    private static final List<String> COORDINATES = List.of("x", "y", "z", "origin_time");
    private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern(
                    "uuuu-MM-dd'T'HH:mm:ss.SSSSSS'Z'", Locale.ROOT)
            .withZone(ZoneOffset.UTC);

    private EventTables() {}

    public static void events(Writer out, List<Hypocentre> events) throws IOException {
        CsvWriter csv = new CsvWriter(out);
        csv.header(Stream.of(
                        Stream.of("event"),
                        COORDINATES.stream(),
                        COORDINATES.stream().flatMap(name -> Stream.of(name + "_sd", name + "_q05", name + "_q95")),
                        Stream.of("ellipse_major", "ellipse_minor", "ellipse_azimuth", "picks"))
                .flatMap(names -> names)
                .toList());
        for (Hypocentre one : events) {
            csv.text(one.event().name());
            for (int k = 0; k < COORDINATES.size(); k++) {
                value(csv, one, k, one.given().get(k).mean());
            }
            for (int k = 0; k < COORDINATES.size(); k++) {
                csv.number(one.given().get(k).sd());
                value(csv, one, k, one.given().get(k).q05());
                value(csv, one, k, one.given().get(k).q95());
            }
            Hypocentre.Ellipse ellipse = one.ellipse(0, 1);
            csv.number(ellipse.major())
                    .number(ellipse.minor())
                    .number(Math.toDegrees(ellipse.angle()))
                    .number(one.event().picks())
                    .endRow();
        }
    }

    private static void value(CsvWriter csv, Hypocentre one, int coordinate, double value) throws IOException {
        if (coordinate == COORDINATES.size() - 1 && one.event().base().isPresent()) {
            csv.text(TIME.format(one.instant(value)));
        } else {
            csv.number(value);
        }
    }

    /** Takes the posterior of each of the terms. */
    public static void stations(Writer out, Arrivals arrivals, List<Hypocentre.Spread> delays) throws IOException {
        CsvWriter csv = new CsvWriter(out)
                .header(List.of(
                        "station", "phase", "x", "y", "z", "picks", "delay", "delay_sd", "delay_q05", "delay_q95"));
        for (int k = 0; k < delays.size(); k++) {
            Arrivals.Term term = arrivals.terms().get(k);
            Hypocentre.Spread delay = delays.get(k);
            csv.text(term.station().name()).text(term.wave());
            for (double across : arrivals.asGiven(term.station().place())) {
                csv.number(Double.parseDouble(Figures.full(across)));
            }
            csv.number(term.station().place()[2]).number(term.picks());
            csv.number(delay.mean())
                    .number(delay.sd())
                    .number(delay.q05())
                    .number(delay.q95())
                    .endRow();
        }
    }
}
