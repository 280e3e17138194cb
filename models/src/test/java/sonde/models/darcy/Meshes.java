package sonde.models.darcy;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import sonde.inference.field.Mesh;

/** Meshes of a rectangle 1 wide, with n cells to a side before any is cut. The line x = 0.5 runs along edges if n is even. */
enum Meshes {
    RECTANGLES(0, 0.5),
    RIGHT_TRIANGLES(0, 0.25),
    FLAT_TRIANGLES(0.25, 0.02),
    ROUGH_TRIANGLES(0.25, 1),
    ROUGH_QUADRILATERALS(0.25, 0.5),
    PARALLELOGRAMS(0, 1),
    MIXED(0.2, 1),
    HANGING_NODES(0, 1);

    private final double roughness;
    final double height;

    Meshes(double roughness, double height) {
        this.roughness = roughness;
        this.height = height;
    }

    Mesh of(int n) {
        Random random = new Random(n);
        double[][] points = new double[(n + 1) * (n + 1)][];
        for (int j = 0; j <= n; j++) {
            for (int i = 0; i <= n; i++) {
                double x = (i + (2 * i % n == 0 ? 0 : random.nextDouble(-1, 1) * roughness)) / n;
                double y = (j + (j % n == 0 ? 0 : random.nextDouble(-1, 1) * roughness)) / n;
                points[j * (n + 1) + i] = new double[] {x, y * height + (this == PARALLELOGRAMS ? 1.5 * x : 0)};
            }
        }
        List<int[]> cells = new ArrayList<>();
        for (int j = 0; j < n; j++) {
            for (int i = 0; i < n; i++) {
                int a = j * (n + 1) + i;
                int c = a + n + 2;
                if (name().endsWith("TRIANGLES") || (this == MIXED && random.nextBoolean())) {
                    cells.addAll(List.of(new int[] {a, a + 1, c}, new int[] {a, c, c - 1}));
                } else if (this != HANGING_NODES || 2 * i >= n) {
                    cells.add(new int[] {a, a + 1, c, c - 1});
                } else if (j % 2 == 0) {
                    cells.add(
                            2 * (i + 1) == n
                                    ? new int[] {a, a + 1, c, c + n + 1, c + n}
                                    : new int[] {a, a + 1, c + n + 1, c + n});
                }
            }
        }
        return new Mesh(points, cells.toArray(int[][]::new));
    }
}
