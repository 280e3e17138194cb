package sonde.models.darcy;

import sonde.inference.field.Mesh;

/** A vector in the plane. */
record Offset(double x, double y) {
    static Offset between(double[] from, double[] to) {
        return new Offset(to[0] - from[0], to[1] - from[1]);
    }

    static Offset along(Mesh mesh, Mesh.Edge edge) {
        return between(mesh.points()[edge.from()], mesh.points()[edge.to()]);
    }

    /** From a cell's centroid. */
    static Offset toMidpoint(Mesh mesh, int cell, Mesh.Edge edge) {
        return between(mesh.cells().centres()[cell], mesh.midpoint(edge));
    }

    Offset plus(double multiple, Offset other) {
        return new Offset(x + multiple * other.x, y + multiple * other.y);
    }

    double dot(Offset other) {
        return x * other.x + y * other.y;
    }

    double cross(Offset other) {
        return x * other.y - y * other.x;
    }

    double length() {
        return Math.sqrt(dot(this));
    }
}
