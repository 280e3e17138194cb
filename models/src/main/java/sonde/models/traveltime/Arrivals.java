package sonde.models.traveltime;

import java.util.Arrays;

/** The times at a mesh's nodes for a few fields side by side, and if asked, the changes that led to them. */
final class Arrivals {
    /** Finite, so that no difference is NaN. */
    static final double UNREACHED = 1e150;

    final int width;
    double[] times = new double[0];
    boolean recording;

    int changes;

    /** For each change, its node times four plus its heading. */
    int[] steps = new int[0];

    /** For each change, the times that it replaced. */
    double[] replaced = new double[0];

    Arrivals(int width) {
        this.width = width;
    }

    void start(ShotMesh mesh, boolean record) {
        if (times.length < mesh.nodes() * width) {
            times = new double[mesh.nodes() * width];
        }
        Arrays.fill(times, UNREACHED);
        int source = mesh.sourceRow * mesh.columns + mesh.sourceColumn;
        Arrays.fill(times, source * width, (source + 1) * width, 0);
        recording = record;
        changes = 0;
    }

    /** Makes room for so many more changes. */
    void reserve(int more) {
        if (recording && changes + more > steps.length) {
            steps = Arrays.copyOf(steps, (changes + more) * 3 / 2);
            replaced = Arrays.copyOf(replaced, steps.length * width);
        }
    }

    /** Notes a change, and gives the place in {@link #replaced} for the old times. */
    int note(int node, Heading heading) {
        steps[changes] = 4 * node + heading.index();
        return width * changes++;
    }
}
