package sonde.formats.table;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import sonde.formats.SourceFile;

/** Reads the stations of HypoDD's station files and of NonLinLoc's control files, as tables. */
final class StationFiles {
    private static final Pattern HYPODD = Pattern.compile("\\h*[^\\s,;]+(\\h+[-+]?[\\d.]+){2,4}\\h*");
    private static final Pattern NONLINLOC = Pattern.compile("(?m)^\\h*(GT|LOC)SRCE\\h");

    /** HypoDD's mark for an elevation that is not known. */
    private static final double NO_ELEVATION = -999;

    private StationFiles() {}

    static Optional<Table> read(SourceFile file, String text) {
        if (NONLINLOC.matcher(text).find()) {
            return Optional.of(nonLinLoc(file, text));
        }
        return text.lines()
                .filter(line -> !line.isBlank())
                .findFirst()
                .filter(line -> HYPODD.matcher(line).matches())
                .map(first -> hypoDd(file, text));
    }

    private static Table hypoDd(SourceFile file, String text) {
        List<String> names = List.of("station", "latitude", "longitude", "elevation");
        Cells cells = new Cells(names.size());
        for (WordLine line : WordLine.of(file, text)) {
            if (!line.isBlank() && !line.word(0).startsWith("#")) {
                line.require(3, "station, latitude, longitude and perhaps elevation");
                double elevation = line.size() > 3 && line.number(3) != NO_ELEVATION ? line.number(3) : 0;
                cells.add(line.number(), row(line.word(0), line.number(1), line.number(2), elevation));
            }
        }
        return WordLine.table(file, names, cells);
    }

    /** A sensor's depth is its z less its elevation, both in km. */
    private static Table nonLinLoc(SourceFile file, String text) {
        List<WordLine> lines = WordLine.of(file, text).stream()
                .filter(line -> !line.isBlank() && line.word(0).matches("(GT|LOC)SRCE"))
                .toList();
        lines.forEach(
                line -> line.require(7, "GTSRCE, the station, XYZ or LATLON, its two coordinates, z and elevation"));
        boolean projected = lines.get(0).word(2).equals("XYZ");
        List<String> names =
                projected ? List.of("station", "x", "y", "z") : List.of("station", "latitude", "longitude", "z");
        Cells cells = new Cells(names.size());
        for (WordLine line : lines) {
            int parts = List.of(projected ? "XYZ" : "LATLON", "LATLONDM", "LATLONDS")
                            .indexOf(line.word(2))
                    + 1;
            if (parts == 0 || (projected && parts > 1)) {
                throw line.bad("give every station as XYZ, or every one as LATLON, LATLONDM or LATLONDS");
            }
            int each = parts == 1 ? 1 : parts + 1;
            line.require(
                    5 + 2 * each,
                    "GTSRCE, the station, " + line.word(2) + ", two angles each with its hemisphere, z and elevation");
            double depth = line.number(3 + 2 * each) - line.number(4 + 2 * each);
            cells.add(line.number(), row(line.word(1), angle(line, 3, parts), angle(line, 3 + each, parts), depth));
        }
        return WordLine.table(file, names, cells);
    }

    /** One number; or degrees, minutes and perhaps seconds, and then the hemisphere. */
    private static double angle(WordLine line, int first, int parts) {
        double angle = 0;
        for (int k = parts - 1; k >= 0; k--) {
            angle = angle / 60 + line.number(first + k);
        }
        return parts > 1 && line.word(first + parts).matches("(?i)[SW]") ? -angle : angle;
    }

    private static List<String> row(String station, double... values) {
        return Stream.concat(Stream.of(station), Arrays.stream(values).mapToObj(Double::toString))
                .toList();
    }
}
