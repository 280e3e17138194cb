package sonde.models.diffusion;

/**
 * Carries a solution of z V = ∂/∂x (ν ∂V/∂x) across a segment of a block of rods, for all the points of a contour at once. A
 * piece adds its resistance times the flux to V, and a node adds z V to the flux. There is no division, and nothing is stored by
 * node.
 */
class Shooter {
    final int lanes;
    final Phasors z;

    /** A block, by piece. */
    final double[] resistances;

    final Phasors value;

    /** In the direction of travel. */
    final Phasors flux;

    private final double[] repeated;

    Shooter(Phasors z, double[] resistances, int lanes) {
        this.lanes = lanes;
        this.z = z;
        this.resistances = resistances;
        this.repeated = new double[z.real().length];
        this.value = new Phasors(repeated.length);
        this.flux = new Phasors(repeated.length);
    }

    final void start(double from, Phasors entering) {
        value.fill(from);
        flux.set(entering);
    }

    /** Starts, and crosses the pieces from the first to the last, in steps of 1 or −1, and the nodes between them. */
    void shoot(double from, Phasors entering, int first, int last, int step) {
        start(from, entering);
        for (int piece = first; piece != last; piece += step) {
            crossPiece(piece);
            crossNode();
        }
        crossPiece(last);
    }

    final void crossPiece(int piece) {
        System.arraycopy(resistances, piece * lanes, repeated, 0, lanes);
        for (int filled = lanes; filled < repeated.length; filled *= 2) {
            System.arraycopy(repeated, 0, repeated, filled, Math.min(filled, repeated.length - filled));
        }
        value.addProduct(repeated, flux);
    }

    final void crossNode() {
        flux.addProduct(z, value);
    }
}
