package sonde.models.elasticity;

import java.util.ArrayList;
import java.util.List;

/** What each cell adds to the equations at μ = 1. A held unknown keeps only its diagonal, so it solves to zero. */
final class Assembly {
    /** The tiles in the lower triangle of an element. */
    static final int TILES = 10;

    final Body body;
    final Loading loading;
    final Dissection dissection;
    final double[] stiffness;

    /** By cell and then tile: its place in the factor, and its four entries. */
    final int[] places;

    final double[] entries;

    /** The forces by which imposed displacements pull on free unknowns. */
    final List<Pull> pulls = new ArrayList<>();

    record Pull(int cell, int unknown, double force) {}

    Assembly(Body body, Loading loading, Dissection dissection) {
        this.body = body;
        this.loading = loading;
        this.dissection = dissection;
        this.stiffness = body.stiffness();
        this.places = new int[body.cells() * TILES];
        this.entries = new double[4 * places.length];
        int next = 0;
        for (int cell = 0; cell < body.cells(); cell++) {
            for (int pair = 0; pair < Body.CORNERS * Body.CORNERS; pair++) {
                int row = pair / Body.CORNERS;
                int column = pair % Body.CORNERS;
                if (!dissection.isBefore(body.corner(cell, row), body.corner(cell, column))) {
                    addTile(next++, cell, row, column);
                }
            }
            addPulls(cell);
        }
    }

    private void addTile(int tile, int cell, int row, int column) {
        places[tile] = dissection.tile(body.corner(cell, row), body.corner(cell, column));
        for (int entry = 0; entry < 4; entry++) {
            int i = 2 * row + entry / 2;
            int j = 2 * column + entry % 2;
            boolean held = loading.held()[body.unknown(cell, i)] || loading.held()[body.unknown(cell, j)];
            entries[4 * tile + entry] = held && i != j ? 0 : stiffness[i * Body.OWN + j];
        }
    }

    private void addPulls(int cell) {
        for (int at = 0; at < stiffness.length; at++) {
            double imposed = loading.imposed()[body.unknown(cell, at % Body.OWN)];
            if (imposed != 0) {
                pulls.add(new Pull(cell, body.unknown(cell, at / Body.OWN), -stiffness[at] * imposed));
            }
        }
    }
}
