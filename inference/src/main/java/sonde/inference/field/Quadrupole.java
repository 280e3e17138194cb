package sonde.inference.field;

/** The four electrodes of a resistivity reading, numbered 0 to 3 for A, B, M and N. */
public final class Quadrupole {
    private Quadrupole() {}

    /** One over the distance from a current electrode to a potential electrode; NaN if either is at infinity. */
    @FunctionalInterface
    public interface Nearness {
        double of(int current, int potential);
    }

    /**
     * What turns a resistance into the resistivity of the half-space that would give it. It is infinite if a half-space
     * would give no voltage.
     */
    public static double geometricFactor(Nearness nearness) {
        double sum = 0;
        double size = 0;
        for (int current = 0; current < 2; current++) {
            for (int potential = 2; potential < 4; potential++) {
                double term = nearness.of(current, potential);
                if (!Double.isNaN(term)) {
                    sum += potential - current == 2 ? term : -term;
                    size += term;
                }
            }
        }
        return Math.abs(sum) < 1e-9 * size ? Double.POSITIVE_INFINITY : 2 * Math.PI / sum;
    }
}
