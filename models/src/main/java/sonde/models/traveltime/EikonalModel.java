package sonde.models.traveltime;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.SolveCost;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Sensitivities;
import sonde.models.Section;

/**
 * First arrivals through a velocity that varies along x and z. The shots fill the vectors, and the fields of a block are
 * solved one by one, so a field costs the same in a block of any width.
 */
final class EikonalModel implements ForwardModel, Differentiable, Sensitivities, SolveCost {
    /** Solves keep their tapes up to so many bytes in all. Beyond, a gradient solves again, and gives the same bits. */
    private static final long MAX_TAPE_BYTES =
            Math.min(192L << 20, Runtime.getRuntime().maxMemory() / 10);

    /** Slower or faster than this, times would overflow. */
    private static final double EXTREME = 1e50;

    private static final int SHOTS = ShotGroup.LANES;

    private final List<ShotGroup> groups;
    private final int[] activeCells;
    private final Sweeper sweeper;
    private final double[] slowness;
    private final double[] bySlowness;

    /** By field, then group. */
    private final List<Tape> tapes = new ArrayList<>();

    /** Which of those are of the last block solved. */
    private final BitSet current = new BitSet();

    private final Tape scratch = new Tape();
    private boolean gradientsWanted;

    EikonalModel(Section section, List<ShotGroup> groups, KernelPath path) {
        this.groups = groups;
        activeCells = section.activeCells();
        int nodes = groups.get(0).nodes();
        sweeper = new Sweeper(
                path == KernelPath.VECTOR ? new VectorNodeUpdate(nodes) : new NodeUpdate(nodes), groups.get(0).columns);
        slowness = new double[section.cells() + 1];
        bySlowness = new double[slowness.length * SHOTS];
        Arrays.fill(slowness, Sweeper.AIR);
    }

    @Override
    public int outputs() {
        return groups.stream().mapToInt(group -> group.pickRows.length).sum();
    }

    @Override
    public void solve(FieldBlock fields, double[] predictions) {
        int lanes = fields.lanes();
        current.clear();
        for (int lane = 0; lane < lanes; lane++) {
            boolean solvable = load(fields, lane);
            double shift = fields.scalar(TraveltimeProvider.TIME_SHIFT, lane, 0);
            for (int k = 0; k < groups.size(); k++) {
                ShotGroup group = groups.get(k);
                double[] times = solvable ? sweeper.solve(group, slowness, tapeFor(lane * groups.size() + k)) : null;
                for (int pick = 0; pick < group.pickRows.length; pick++) {
                    predictions[group.pickRows[pick] * lanes + lane] =
                            times == null ? Double.NaN : group.read(pick, times) + shift;
                }
            }
        }
    }

    /** Takes one field's slowness, and says whether it can be solved. */
    private boolean load(FieldBlock fields, int lane) {
        double[] velocities = fields.values();
        boolean solvable = true;
        for (int cell : activeCells) {
            double velocity = velocities[cell * fields.lanes() + lane];
            solvable &= velocity > 1 / EXTREME && velocity < EXTREME;
            slowness[cell] = 1 / velocity;
        }
        return solvable;
    }

    /** The tape for a solve that is about to be made: its own, if gradients are in use and there is room. */
    private Tape tapeFor(int index) {
        if (!gradientsWanted) {
            return scratch;
        }
        if (index >= tapes.size() || tapes.get(index).bytes() == 0) {
            if (tapes.stream().mapToLong(Tape::bytes).sum() > MAX_TAPE_BYTES) {
                return scratch;
            }
            while (tapes.size() <= index) {
                tapes.add(new Tape());
            }
        }
        current.set(index);
        return tapes.get(index);
    }

    @Override
    public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
        gradientsWanted = true;
        int lanes = fields.lanes();
        for (int lane = 0; lane < lanes; lane++) {
            if (!load(fields, lane)) {
                continue;
            }
            Arrays.fill(bySlowness, 0);
            double byShift = 0;
            for (int k = 0; k < groups.size(); k++) {
                byShift += pullBack(k, weights, lanes, lane);
            }
            gradient.addScalar(TraveltimeProvider.TIME_SHIFT, lane, byShift);
            for (int cell : activeCells) {
                double sum = 0;
                for (int shot = 0; shot < SHOTS; shot++) {
                    sum += bySlowness[cell * SHOTS + shot];
                }
                gradient.values()[cell * lanes + lane] = -slowness[cell] * slowness[cell] * sum;
            }
        }
    }

    /** Adds one group's share of a field's gradient, and gives the sum of its weights. A group without any costs nothing. */
    private double pullBack(int k, double[] weights, int lanes, int lane) {
        ShotGroup group = groups.get(k);
        int first = 0;
        while (first < group.pickRows.length && weights[group.pickRows[first] * lanes + lane] == 0) {
            first++;
        }
        if (first == group.pickRows.length) {
            return 0;
        }
        Tape tape = tapeOf(lane, k);
        double[] byTime = sweeper.startAdjoint();
        double sum = 0;
        for (int pick = first; pick < group.pickRows.length; pick++) {
            double weight = weights[group.pickRows[pick] * lanes + lane];
            group.spread(pick, weight, byTime);
            sum += weight;
        }
        sweeper.pullBack(group, slowness, tape, bySlowness);
        return sum;
    }

    /** The tape of a group's solve of the field that is loaded. If none was kept, it solves again. */
    private Tape tapeOf(int lane, int k) {
        int index = lane * groups.size() + k;
        boolean taped = current.get(index);
        Tape tape = tapeFor(index);
        if (!taped) {
            sweeper.solve(groups.get(k), slowness, tape);
        }
        return tape;
    }

    /** One adjoint gives a row for each shot of a group, since they lie in lanes of their own. */
    @Override
    public void jacobian(FieldBlock field, GradientBlock gradients, Rows rows) {
        gradientsWanted = true;
        if (!load(field, 0)) {
            return;
        }
        int[] outputs = new int[LANES];
        for (int k = 0; k < groups.size(); k++) {
            ShotGroup group = groups.get(k);
            Tape tape = tapeOf(0, k);
            for (int rank = 0; rank < group.mostPicks(); rank += LANES / SHOTS) {
                Arrays.fill(gradients.values(), 0);
                Arrays.fill(outputs, -1);
                for (int part = 0; part < LANES / SHOTS && rank + part < group.mostPicks(); part++) {
                    fillRows(group, tape, rank + part, part * SHOTS, outputs, gradients);
                }
                rows.accept(outputs, gradients);
            }
        }
    }

    /** Puts the gradient of the pick of this rank in each shot into the lanes from the first on. */
    private void fillRows(ShotGroup group, Tape tape, int rank, int first, int[] outputs, GradientBlock gradients) {
        double[] byTime = sweeper.startAdjoint();
        for (int shot = 0; shot < SHOTS; shot++) {
            int pick = group.firstPicks[shot] + rank;
            if (pick < group.firstPicks[shot + 1]) {
                group.spread(pick, 1, byTime);
                outputs[first + shot] = group.pickRows[pick];
                gradients.addScalar(TraveltimeProvider.TIME_SHIFT, first + shot, 1);
            }
        }
        Arrays.fill(bySlowness, 0);
        sweeper.pullBack(group, slowness, tape, bySlowness);
        double[] values = gradients.values();
        for (int cell : activeCells) {
            double byVelocity = -slowness[cell] * slowness[cell];
            for (int shot = 0; shot < SHOTS; shot++) {
                values[cell * LANES + first + shot] = byVelocity * bySlowness[cell * SHOTS + shot];
            }
        }
    }

    @Override
    public double secondsPerSolve() {
        return 1e-7 * groups.size() * groups.get(0).nodes();
    }
}
