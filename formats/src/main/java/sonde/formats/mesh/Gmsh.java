package sonde.formats.mesh;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import sonde.formats.SourceFile;
import sonde.inference.Figures;
import sonde.inference.field.Mesh;

/** Reads Gmsh's text formats 2 and 4.1. */
final class Gmsh {
    private final Words words;
    private final Polygons polygons;
    private final Map<Integer, Integer> indexOfTag = new HashMap<>();
    private final List<double[]> points = new ArrayList<>();
    private final Set<List<Integer>> seen = new HashSet<>();

    private Gmsh(String file, String text) {
        this.words = new Words(file, text);
        this.polygons = new Polygons(file);
    }

    static Mesh read(SourceFile file, String text) {
        return new Gmsh(file.name(), text).mesh(file.legacy());
    }

    private Mesh mesh(boolean legacy) {
        words.seek("$MESHFORMAT");
        double version = words.number();
        boolean inBlocks = version == 4.1;
        if (!inBlocks && Math.floor(version) != 2) {
            throw words.bad("this is Gmsh's format " + Figures.full(version) + "; save the mesh in format 4.1 or 2.2");
        }
        Runnable nodes = () -> section(inBlocks ? this::nodeBlock : () -> node(words.whole()), inBlocks, "$ENDNODES");
        Runnable elements =
                () -> section(inBlocks ? this::elementBlock : this::taggedElement, inBlocks, "$ENDELEMENTS");
        words.seek("$NODES");
        nodes.run();
        words.seek("$ELEMENTS");
        elements.run();
        // The format lets either section come again.
        while (!legacy && words.hasNext()) {
            words.find("$NODES", "$ELEMENTS").ifPresent(name -> (name.equals("$NODES") ? nodes : elements).run());
        }
        return polygons.on(points.toArray(double[][]::new));
    }

    private void section(Runnable entry, boolean inBlocks, String end) {
        int count = words.count();
        skip(inBlocks ? 3 : 0);
        for (int k = 0; k < count; k++) {
            entry.run();
        }
        if (!words.next().equals(end)) {
            throw words.bad("the section should end here; check the count that heads it");
        }
    }

    private void skip(int numbers) {
        for (int k = 0; k < numbers; k++) {
            words.number();
        }
    }

    private void nodeBlock() {
        skip(3);
        int count = words.count();
        Arrays.stream(IntStream.generate(words::whole).limit(count).toArray()).forEach(this::node);
    }

    private void node(int tag) {
        if (indexOfTag.put(tag, points.size()) != null) {
            throw words.bad("node " + tag + " is given twice");
        }
        points.add(new double[] {words.number(), words.number()});
        words.restOfLine();
    }

    private void elementBlock() {
        skip(2);
        int type = words.whole();
        for (int left = words.count(); left > 0; left--) {
            skip(1);
            element(type);
        }
    }

    private void taggedElement() {
        skip(1);
        int type = words.whole();
        skip(words.count());
        element(type);
    }

    /** Elements of higher order list their corners first. Format 2 repeats an element for each physical group that holds it. */
    private void element(int type) {
        int count = switch (type) {
            case 1, 8, 15, 26, 27, 28 -> 0;
            case 2, 9, 20, 21, 22, 23, 24, 25 -> 3;
            case 3, 10, 16, 36, 37, 38 -> 4;
            default ->
                throw words.bad("element type " + type
                        + " is not a triangle or quadrilateral; the mesh must be two-dimensional");
        };
        int[] corners = IntStream.generate(() -> indexOfTag.getOrDefault(words.whole(), -1))
                .limit(count)
                .toArray();
        if (count > 0 && seen.add(Arrays.stream(corners).boxed().toList())) {
            polygons.add(corners, words.line());
        }
        words.restOfLine();
    }
}
