package sonde.models.diffusion;

/**
 * The solution that is zero at one end of the rod, followed to the other. That is the way in which it grows, so it is stable;
 * and it is rescaled to 1 at each station. Any solution between two sources is a sum of the two ends' sweeps.
 */
final class Sweep {
    private final Rod rod;
    private final Shooter shooter;

    /** 1 from the left end, and −1 from the right. */
    final int step;

    /** By segment: what the sweep is multiplied by on leaving it. */
    private final Phasors[] scales;

    /** By station: the flux there, where the value is 1. */
    final Phasors[] admittances;

    /** By segment: how much of the sweep, as it enters there, is in what was last {@link #spread}. */
    final Phasors[] amplitudes;

    private final Phasors carried;

    Sweep(Rod rod, Shooter shooter, int step) {
        int count = shooter.z.real().length;
        this.rod = rod;
        this.shooter = shooter;
        this.step = step;
        this.scales = Phasors.several(rod.segments(), count);
        this.admittances = Phasors.several(rod.segments() + 1, count);
        this.amplitudes = Phasors.several(rod.segments(), count);
        this.carried = new Phasors(count);
        admittances[entry(segment(0))].fill(1);
    }

    /** The segments in the order that the sweep meets them. */
    private int segment(int index) {
        return step > 0 ? index : rod.segments() - 1 - index;
    }

    private int entry(int segment) {
        return step > 0 ? segment : segment + 1;
    }

    private double startOf(int segment) {
        return segment == segment(0) ? 0 : 1;
    }

    /** The piece that is crossed first in a direction. */
    private int firstPiece(int segment, int direction) {
        return direction > 0 ? rod.firstPieces()[segment] : rod.firstPieces()[segment + 1] - 1;
    }

    /** Readies the shooter at the start of a segment, and returns the piece that it crosses first. */
    int enter(int segment) {
        shooter.start(startOf(segment), admittances[entry(segment)]);
        return firstPiece(segment, step);
    }

    void run() {
        for (int index = 0; index < rod.segments(); index++) {
            int segment = segment(index);
            shooter.shoot(
                    startOf(segment),
                    admittances[entry(segment)],
                    firstPiece(segment, step),
                    firstPiece(segment, -step),
                    step);
            scales[segment].setInverse(shooter.value);
            admittances[entry(segment) + step].setProduct(shooter.flux, scales[segment]);
        }
    }

    /**
     * Sets the amplitudes, from the far end back.
     *
     * @param end the value held at the far end
     * @param sources by station, the value that a source there makes by itself; or none
     */
    void spread(double end, Phasors[] sources) {
        carried.fill(end);
        Phasors beyond = carried;
        for (int index = rod.segments() - 1; index >= 0; index--) {
            int segment = segment(index);
            amplitudes[segment].setProduct(beyond, scales[segment]);
            beyond = amplitudes[segment];
            if (sources.length > 0) {
                carried.set(beyond);
                carried.add(sources[entry(segment)]);
                beyond = carried;
            }
        }
    }
}
