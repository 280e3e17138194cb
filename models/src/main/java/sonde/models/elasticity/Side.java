package sonde.models.elasticity;

import java.util.Locale;
import java.util.stream.IntStream;

/** A side of the body. Where two set the displacement of one corner, the earlier holds. */
enum Side {
    BASE,
    TOP,
    LEFT,
    RIGHT;

    /** A key under {@code [model]}, such as {@code traction.top.y}. */
    String key(String quantity, int component) {
        return quantity + "." + name().toLowerCase(Locale.ROOT) + (component == 0 ? ".x" : ".y");
    }

    boolean isLevel() {
        return this == BASE || this == TOP;
    }

    /** Its nodes, from end to end. */
    int[] nodes(Body body) {
        int columns = body.across().cells();
        int rows = body.up().cells();
        return IntStream.rangeClosed(0, isLevel() ? columns : rows)
                .map(k -> isLevel() ? body.node(k, this == BASE ? 0 : rows) : body.node(this == LEFT ? 0 : columns, k))
                .toArray();
    }
}
