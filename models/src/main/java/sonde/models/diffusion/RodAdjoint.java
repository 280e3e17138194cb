package sonde.models.diffusion;

import java.util.Arrays;
import java.util.List;
import sonde.inference.linalg.Dense;

/**
 * The derivatives of weighted data, after a {@link RodSolver}'s solve. The system is symmetric, so the adjoint is made of the
 * same two sweeps, and the derivative by a piece's resistance is the real part of its flux times the adjoint's.
 */
final class RodAdjoint {
    private final RodSolver solver;
    private final Rod rod;
    private final int lanes;
    private final Phasors[] sources;
    private final Side left;
    private final Side right;
    private final Phasors first;
    private final Phasors second;
    private final double[] gathered;
    private final double[] parts;
    private final double[] byResistance;

    /**
     * One sweep's part in the fluxes.
     *
     * @param primal by segment, its amplitude in the solution; the sweep's own are then the adjoint's
     * @param fluxes by piece of the present segment, towards the right
     */
    private record Side(Sweep sweep, Phasors[] primal, Phasors[] fluxes) {}

    RodAdjoint(RodSolver solver) {
        this.solver = solver;
        this.rod = solver.rod;
        this.lanes = solver.lanes;
        int count = solver.contour.points() * lanes;
        this.sources = Phasors.several(rod.segments() + 1, count);
        this.left = new Side(
                solver.fromLeft, Phasors.several(rod.segments(), count), Phasors.several(Rod.MAX_NODES + 1, count));
        this.right = new Side(
                solver.fromRight, Phasors.several(rod.segments(), count), Phasors.several(Rod.MAX_NODES + 1, count));
        this.first = new Phasors(count);
        this.second = new Phasors(count);
        this.gathered = new double[solver.contour.mostRows() * lanes];
        this.parts = new double[2 * count];
        this.byResistance = new double[count];
    }

    /** Adds to a block the derivatives with respect to the logarithm of each cell's resistivity. */
    void add(double[] weights, double[] byCell) {
        for (Contour.Readings readings : solver.contour.readings()) {
            setSource(readings, weights);
        }
        solver.spreadEnds();
        for (Side side : List.of(left, right)) {
            for (int segment = 0; segment < rod.segments(); segment++) {
                side.primal()[segment].set(side.sweep().amplitudes[segment]);
            }
            side.sweep().spread(0, sources);
        }
        for (int segment = 0; segment < rod.segments(); segment++) {
            retrace(left, segment);
            retrace(right, segment);
            for (int piece = rod.firstPieces()[segment]; piece < rod.firstPieces()[segment + 1]; piece++) {
                addOfPiece(segment, piece, byCell);
            }
        }
    }

    /** The ends are held, so what is measured there depends on nothing. */
    private void setSource(Contour.Readings readings, double[] weights) {
        int station = readings.station();
        if (station == 0 || station == rod.segments()) {
            return;
        }
        for (int i = 0; i < readings.rows().length; i++) {
            System.arraycopy(weights, readings.rows()[i] * lanes, gathered, i * lanes, lanes);
        }
        Arrays.fill(parts, 0);
        solver.kernels.addTransposed(readings.weights(), 2 * solver.contour.points(), gathered, parts, lanes);
        first.set(solver.fromLeft.admittances[station]);
        first.add(solver.fromRight.admittances[station]);
        second.setInverse(first);
        System.arraycopy(parts, 0, first.real(), 0, parts.length / 2);
        Arrays.setAll(first.imaginary(), at -> -parts[parts.length / 2 + at]);
        sources[station].setProduct(first, second);
    }

    private void retrace(Side side, int segment) {
        int step = side.sweep().step;
        int from = rod.firstPieces()[segment];
        Shooter shooter = solver.shooter;
        for (int piece = side.sweep().enter(segment);
                piece >= from && piece < rod.firstPieces()[segment + 1];
                piece += step) {
            Phasors flux = side.fluxes()[piece - from];
            flux.fill(0);
            Dense.addMultiple(flux.real(), step, shooter.flux.real());
            Dense.addMultiple(flux.imaginary(), step, shooter.flux.imaginary());
            shooter.crossPiece(piece);
            shooter.crossNode();
        }
    }

    private void addOfPiece(int segment, int piece, double[] byCell) {
        int index = piece - rod.firstPieces()[segment];
        first.setProduct(left.primal()[segment], left.fluxes()[index]);
        first.addProduct(right.primal()[segment], right.fluxes()[index]);
        second.setProduct(left.sweep().amplitudes[segment], left.fluxes()[index]);
        second.addProduct(right.sweep().amplitudes[segment], right.fluxes()[index]);
        Arrays.fill(byResistance, 0);
        Phasors.addProducts(byResistance, first.real(), second.real());
        Phasors.subtractProducts(byResistance, first.imaginary(), second.imaginary());
        for (int c = 0; c < lanes; c++) {
            double sum = 0;
            for (int at = c; at < byResistance.length; at += lanes) {
                sum += byResistance[at];
            }
            double resistance = solver.shooter.resistances[piece * lanes + c];
            byCell[rod.cells()[piece] * lanes + c] += resistance < solver.mostResistance ? sum * resistance : 0;
        }
    }
}
