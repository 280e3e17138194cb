package sonde.formats.mesh;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import sonde.formats.InputException;
import sonde.inference.Figures;
import sonde.inference.field.Mesh;

/** The cells read so far, each with its line, so that a fault in the mesh can be placed. */
final class Polygons {
    private final String file;
    private final List<int[]> corners = new ArrayList<>();
    private final List<Integer> lines = new ArrayList<>();

    Polygons(String file) {
        this.file = file;
    }

    void add(int[] cell, int line) {
        corners.add(cell);
        lines.add(line);
    }

    Mesh on(double[][] points) {
        if (corners.isEmpty()) {
            throw new InputException(
                    file,
                    "the mesh has no triangles, quadrilaterals or polygons; mesh its surfaces, and in Gmsh put them in a physical group");
        }
        for (int cell = 0; cell < corners.size(); cell++) {
            if (Arrays.stream(corners.get(cell)).anyMatch(point -> point < 0 || point >= points.length)) {
                throw bad(cell, "names a point that is not among the file's " + Figures.count(points.length));
            }
        }
        try {
            return new Mesh(points, corners.toArray(int[][]::new));
        } catch (Mesh.Fault fault) {
            throw bad(fault.cell(), String.valueOf(fault.getMessage()));
        }
    }

    private InputException bad(int cell, String cause) {
        return new InputException(file, lines.get(cell), "cell " + cell + ", counting from 0, " + cause);
    }
}
