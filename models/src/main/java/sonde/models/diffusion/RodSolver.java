package sonde.models.diffusion;

import java.util.Arrays;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneKernels;

/** Solves a block of rods at all the points of one contour, and sums the contour integral at its data. */
final class RodSolver {
    static final Phasors[] NO_SOURCES = {};

    /** Beyond this times 1/|z| a piece insulates anyway, and a segment of them could overflow. */
    private static final double MAX_RESISTANCE = 1e8;

    final Rod rod;
    final Contour contour;
    final int lanes;
    final LaneKernels kernels;
    final Shooter shooter;
    final Sweep fromLeft;
    final Sweep fromRight;
    final double mostResistance;

    private final Phasors atStation;
    private final double[] parts;
    private final double[] sums;

    RodSolver(Rod rod, Contour contour, KernelPath path, int lanes) {
        this.rod = rod;
        this.contour = contour;
        this.lanes = lanes;
        this.kernels = path.kernels();
        int points = contour.points();
        Phasors z = new Phasors(points * lanes);
        Arrays.setAll(z.real(), at -> contour.z().real()[at / lanes]);
        Arrays.setAll(z.imaginary(), at -> contour.z().imaginary()[at / lanes]);
        double[] resistances = new double[rod.cells().length * lanes];
        this.shooter = path == KernelPath.VECTOR
                ? new VectorShooter(z, resistances, lanes)
                : new Shooter(z, resistances, lanes);
        this.fromLeft = new Sweep(rod, shooter, 1);
        this.fromRight = new Sweep(rod, shooter, -1);
        this.mostResistance = MAX_RESISTANCE
                / StrictMath.hypot(contour.z().real()[points - 1], contour.z().imaginary()[points - 1]);
        this.atStation = new Phasors(points * lanes);
        this.parts = new double[2 * points * lanes];
        this.sums = new double[contour.mostRows() * lanes];
    }

    /** Sets the contour's rows of the predictions, from a block of 1 / diffusivity. */
    void solve(double[] resistivities, double initial, double[] predictions) {
        for (int piece = 0; piece < rod.cells().length; piece++) {
            setResistance(piece, resistivities);
        }
        fromLeft.run();
        fromRight.run();
        spreadEnds();
        for (Contour.Readings readings : contour.readings()) {
            read(readings, initial, predictions);
        }
    }

    private void setResistance(int piece, double[] resistivities) {
        double extent = rod.extents()[piece];
        for (int c = 0, from = rod.cells()[piece] * lanes, to = piece * lanes; c < lanes; c++) {
            double resistance = extent * resistivities[from + c];
            shooter.resistances[to + c] = resistance < mostResistance ? resistance : mostResistance;
        }
    }

    void spreadEnds() {
        fromLeft.spread(rod.right(), NO_SOURCES);
        fromRight.spread(rod.left(), NO_SOURCES);
    }

    private void read(Contour.Readings readings, double initial, double[] predictions) {
        int station = readings.station();
        if (station == 0 || station == rod.segments()) {
            atStation.fill(station == 0 ? rod.left() : rod.right());
        } else {
            atStation.set(fromLeft.amplitudes[station]);
            atStation.add(fromRight.amplitudes[station - 1]);
        }
        System.arraycopy(atStation.real(), 0, parts, 0, parts.length / 2);
        System.arraycopy(atStation.imaginary(), 0, parts, parts.length / 2, parts.length / 2);
        kernels.multiply(readings.weights(), 2 * contour.points(), parts, sums, lanes);
        for (int at = 0; at < readings.rows().length * lanes; at++) {
            sums[at] += initial;
        }
        for (int i = 0; i < readings.rows().length; i++) {
            System.arraycopy(sums, i * lanes, predictions, readings.rows()[i] * lanes, lanes);
        }
    }
}
