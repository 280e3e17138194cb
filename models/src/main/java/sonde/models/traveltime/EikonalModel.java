package sonde.models.traveltime;

import java.util.Arrays;
import java.util.List;
import sonde.api.FieldBlock;
import sonde.api.GradientBlock;
import sonde.api.SolveCost;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Approximable;
import sonde.inference.posterior.Sensitivities;
import sonde.models.Section;

/** The traveltimes of a section in double precision, with their Jacobian, and a faster twin in single precision. */
final class EikonalModel extends SweptModel<Tape.OfDoubles> implements Sensitivities, SolveCost, Approximable {
    private static final int SHOTS = ShotGroup.LANES;

    private final Section section;
    private final List<ShotGroup> groups;
    private final DoubleSolver solver;
    private final KernelPath path;

    EikonalModel(Section section, List<ShotGroup> groups, KernelPath path) {
        this(section, groups, new DoubleSolver(groups, section.cells(), section.activeCells(), path), path);
    }

    private EikonalModel(Section section, List<ShotGroup> groups, DoubleSolver solver, KernelPath path) {
        super(solver, section.cells(), section.activeCells());
        this.section = section;
        this.groups = groups;
        this.solver = solver;
        this.path = path;
    }

    @Override
    public SweptModel<Tape.OfFloats> approximation() {
        List<FloatShotGroup> wide = FloatShotGroup.of(
                groups, Math.min(section.across().width(), section.down().width()));
        return new SweptModel<>(
                new FloatSolver(wide, section.cells(), activeCells, path), section.cells(), activeCells);
    }

    /** One adjoint gives a row for each shot of a group, since they lie in lanes of their own. */
    @Override
    public void jacobian(FieldBlock field, GradientBlock gradients, Rows rows) {
        if (!load(field, 0)) {
            return;
        }
        int[] outputs = new int[LANES];
        for (int k = 0; k < groups.size(); k++) {
            int most = groups.get(k).mostPicks();
            Tape.OfDoubles tape = tapeOf(0, k);
            for (int rank = 0; rank < most; rank += LANES / SHOTS) {
                Arrays.fill(gradients.values(), 0);
                Arrays.fill(outputs, -1);
                for (int part = 0; part < LANES / SHOTS && rank + part < most; part++) {
                    fillRows(k, tape, rank + part, part * SHOTS, outputs, gradients);
                }
                rows.accept(outputs, gradients);
            }
        }
    }

    /** Puts the gradient of the pick of this rank in each shot into the lanes from the first on. */
    private void fillRows(int k, Tape.OfDoubles tape, int rank, int first, int[] outputs, GradientBlock gradients) {
        ShotGroup group = groups.get(k);
        double[] weights = new double[group.pickRows.length];
        for (int shot = 0; shot < SHOTS; shot++) {
            int pick = group.firstPicks[shot] + rank;
            if (pick < group.firstPicks[shot + 1]) {
                weights[pick] = 1;
                outputs[first + shot] = group.pickRows[pick];
                gradients.addScalar(TraveltimeProvider.TIME_SHIFT, first + shot, 1);
            }
        }
        double[] bySlowness = solver.pullBackByShot(k, tape, weights);
        double[] values = gradients.values();
        for (int cell : activeCells) {
            double byVelocity = -slowness[cell] * slowness[cell];
            for (int shot = 0; shot < SHOTS; shot++) {
                values[cell * LANES + first + shot] = byVelocity * bySlowness[cell * SHOTS + shot];
            }
        }
    }

    /** The twin is twice as fast, and a gradient doubles a solve. */
    @Override
    public double secondsPerGradient() {
        return secondsPerSolve();
    }

    @Override
    public double secondsPerSolve() {
        return 1e-7 * groups.size() * groups.get(0).nodes();
    }
}
