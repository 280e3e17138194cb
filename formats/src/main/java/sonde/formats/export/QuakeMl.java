package sonde.formats.export;

import java.io.IOException;
import java.io.Writer;
import java.util.List;
import sonde.formats.problem.LocalProjection;
import sonde.formats.results.Hypocentre;
import sonde.inference.Figures;

/** Writes hypocentres as QuakeML 1.2: an event with one origin for each. Uncertainties are standard deviations, and the ellipse holds 90%. */
public final class QuakeMl {
    private static final String PREFIX = "smi:local/sonde/";
    private static final double METRES = 1000;

    private QuakeMl() {}

    /** The model's coordinates are kilometres in the projection. */
    public static void write(Writer out, LocalProjection projection, List<Hypocentre> events) throws IOException {
        out.write("""
                <?xml version="1.0" encoding="UTF-8"?>
                <q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" xmlns="http://quakeml.org/xmlns/bed/1.2">
                  <eventParameters publicID="smi:local/sonde/events">
                """);
        Identifiers names = new Identifiers();
        for (Hypocentre one : events) {
            String name = names.of(one.event().name());
            out.write("    <event publicID=\"" + PREFIX + "event/" + name + "\">\n");
            out.write("      " + element("preferredOriginID", PREFIX + "origin/" + name) + "\n");
            out.write("      " + element("type", one.event().shot() ? "controlled explosion" : "earthquake") + "\n");
            out.write("      "
                    + element(
                            "description",
                            element("text", escaped(one.event().name())) + element("type", "earthquake name"))
                    + "\n");
            out.write("      <origin publicID=\"" + PREFIX + "origin/" + name + "\">\n");
            for (String line : origin(projection, one)) {
                out.write("        " + line + "\n");
            }
            out.write("      </origin>\n    </event>\n");
        }
        out.write("  </eventParameters>\n</q:quakeml>\n");
    }

    private static List<String> origin(LocalProjection projection, Hypocentre one) {
        double[] place = projection.inverse(one.mean()[0], one.mean()[1]);
        double[] sds = {
            projection.degrees(place, Math.sqrt(one.covariance().get(0, 0)), 0)[0],
            projection.degrees(place, 0, Math.sqrt(one.covariance().get(1, 1)))[1]
        };
        Hypocentre.Spread depth = one.given().get(2);
        Hypocentre.Spread time = one.given().get(3);
        Hypocentre.Ellipse ellipse = one.ellipse(0, 1);
        return List.of(
                quantity("time", one.instant(time.mean()).toString(), time.sd()),
                quantity("longitude", Figures.full(Math.IEEEremainder(place[0], 360)), sds[0]),
                quantity("latitude", Figures.full(place[1]), sds[1]),
                quantity("depth", Figures.full(METRES * depth.mean()), METRES * depth.sd()),
                element(
                        "quality",
                        element("usedPhaseCount", Integer.toString(one.event().picks()))),
                element(
                        "originUncertainty",
                        element("minHorizontalUncertainty", Figures.brief(METRES * ellipse.minor()))
                                + element("maxHorizontalUncertainty", Figures.brief(METRES * ellipse.major()))
                                + element(
                                        "azimuthMaxHorizontalUncertainty",
                                        Figures.brief(Math.toDegrees(ellipse.angle())))
                                + element("preferredDescription", "uncertainty ellipse")
                                + element("confidenceLevel", Figures.brief(100 * Hypocentre.LEVEL))));
    }

    private static String quantity(String name, String value, double sd) {
        return element(name, element("value", value) + (sd > 0 ? element("uncertainty", Figures.brief(sd)) : ""));
    }

    private static String element(String name, String content) {
        return "<" + name + ">" + content + "</" + name + ">";
    }

    private static String escaped(String text) {
        return text.replace("&", "&amp;")
                .replace("<", "&lt;")
                .replace(">", "&gt;")
                .replaceAll("[\\p{Cc}\\uFFFE\\uFFFF]", " ");
    }
}
