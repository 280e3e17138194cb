package sonde.models.traveltime;

import java.util.Arrays;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.models.Section;

/**
 * The lines that the meshes of all shots share, in units of the field's cells: the cells' edges, a line at each bend of
 * the ground, and one more beyond each side. Flat or tall cells are divided, since the differences are accurate only in
 * cells that are nearly square.
 */
record MeshLines(double[] xs, double[] zs) {
    /** Lines closer than this share of a cell are one. */
    static final double SNAP = 1e-3;

    /** A cell is divided if one side is more than twice the other, with an allowance for rounded extents. */
    private static final double MAX_ASPECT = 2.05;

    /** Its parts are then no more elongated than this. */
    private static final double MAX_PART_ASPECT = 1.5;

    /** Cells are not divided beyond this many nodes in all, nor into parts that {@link #SNAP} would join again. */
    private static final int MAX_NODES = 1 << 19;

    private static final int MAX_PARTS = 250;

    static MeshLines of(Section section) {
        double aspect = section.across().width() / section.down().width();
        return of(section, parts(section, aspect), parts(section, 1 / aspect));
    }

    /** For a stored run that began before cells were divided, and must keep its equations. */
    static MeshLines undivided(Section section) {
        return of(section, 1, 1);
    }

    private static MeshLines of(Section section, int partsAcross, int partsDown) {
        return new MeshLines(
                with(divided(section.across().cells(), partsAcross), Arrays.stream(section.bends())),
                divided(section.down().cells(), partsDown));
    }

    private static int parts(Section section, double aspect) {
        int affordable = Math.min(MAX_PARTS, Math.max(1, MAX_NODES / section.cells()));
        return aspect > MAX_ASPECT ? (int) Math.min(Math.ceil(aspect / MAX_PART_ASPECT), affordable) : 1;
    }

    /** Warns if the cells are so flat or so tall, and so many, that they cannot be divided enough. */
    static void warnIfElongated(Section section, Consumer<Warning> warnings) {
        double ratio = section.across().width() / section.down().width();
        double aspect = Math.max(ratio, 1 / ratio);
        if (aspect / parts(section, aspect) > MAX_ASPECT) {
            warnings.accept(new Warning(
                    "elongated_cells",
                    "The cells are " + Figures.rounded(aspect, 3) + " times as "
                            + (ratio > 1 ? "wide as they are high" : "high as they are wide")
                            + ", which is more than the solver can make up for, so times near a source may be far off."
                            + " Choose cells that are more nearly square."));
        }
    }

    private static double[] divided(int cells, int parts) {
        return IntStream.rangeClosed(-1, cells * parts + 1)
                .mapToDouble(line -> (double) line / parts)
                .toArray();
    }

    static double[] with(double[] lines, DoubleStream extra) {
        TreeSet<Double> all = new TreeSet<>();
        Arrays.stream(lines).forEach(all::add);
        extra.forEachOrdered(line -> {
            if (all.subSet(line - SNAP, true, line + SNAP, true).isEmpty()) {
                all.add(line);
            }
        });
        return all.stream().mapToDouble(Double::doubleValue).toArray();
    }

    /** The columns of nodes that every shot's mesh is stored in, with room for a line through its source. */
    int columns() {
        return xs.length + 1;
    }

    int rows() {
        return zs.length + 1;
    }
}
