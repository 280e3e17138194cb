package sonde.models.traveltime;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.SolveCost;
import sonde.inference.lanes.KernelPath;

/** First arrivals through a velocity that varies along x and z. It hands the lanes to a {@link Sweeper}, a few at a time. */
final class EikonalModel implements ForwardModel, Differentiable, SolveCost {
    /** Up to so many times in all, a solve keeps its changes for the gradient. Beyond, the gradient solves again. */
    private static final long MAX_KEPT = 1 << 21;

    /** Slower or faster than this, times would overflow. */
    private static final double EXTREME = 1e100;

    private final List<Shot> shots;
    private final int[] activeCells;
    private final long nodes;
    private final Sweeper sweeper;
    private final SweepAdjoint adjoint;
    private final int width;
    private final double[] slowness;
    private final boolean[] solvable;

    /** By group of lanes, then shot. */
    private final List<Arrivals> arrivals = new ArrayList<>();

    private boolean gradientsWanted;
    private boolean kept;

    EikonalModel(Section section, List<Shot> shots, KernelPath path) {
        this.shots = shots;
        activeCells = section.activeCells();
        nodes = shots.stream().mapToLong(shot -> shot.mesh().nodes()).sum();
        sweeper = path == KernelPath.VECTOR ? new VectorSweeper() : new PlainSweeper();
        width = sweeper.width;
        adjoint = path == KernelPath.VECTOR ? new VectorSweepAdjoint() : new SweepAdjoint(width);
        slowness = new double[(section.cells() + 1) * width];
        solvable = new boolean[width];
        Arrays.fill(slowness, Sweeper.AIR);
    }

    @Override
    public int outputs() {
        return shots.stream().mapToInt(shot -> shot.rows().length).sum();
    }

    @Override
    public void solve(FieldBlock fields, double[] predictions) {
        int lanes = fields.lanes();
        kept = gradientsWanted && nodes * Math.max(lanes, width) <= MAX_KEPT;
        for (int first = 0; first < lanes; first += width) {
            load(fields, first);
            for (int k = 0; k < shots.size(); k++) {
                Shot shot = shots.get(k);
                double[] times = solve(shot, arrivalsOf(first, k), kept).times;
                for (int c = 0; c < width && first + c < lanes; c++) {
                    double shift =
                            solvable[c] ? fields.scalar(TraveltimeProvider.TIME_SHIFT, first + c, 0) : Double.NaN;
                    for (int pick = 0; pick < shot.rows().length; pick++) {
                        predictions[shot.rows()[pick] * lanes + first + c] =
                                shot.readings().get(pick).of(times, width, c) + shift;
                    }
                }
            }
        }
    }

    private Arrivals solve(Shot shot, Arrivals into, boolean record) {
        into.start(shot.mesh(), record);
        sweeper.solve(shot.mesh(), slowness, into);
        return into;
    }

    private Arrivals arrivalsOf(int firstLane, int shot) {
        int index = kept ? firstLane / width * shots.size() + shot : 0;
        while (arrivals.size() <= index) {
            arrivals.add(new Arrivals(width));
        }
        return arrivals.get(index);
    }

    /** Spare lanes repeat the last field, and an unsolvable one is made uniform, so that neither adds sweeps. */
    private void load(FieldBlock fields, int first) {
        double[] velocities = fields.values();
        for (int c = 0; c < width; c++) {
            int lane = Math.min(first + c, fields.lanes() - 1);
            solvable[c] = true;
            for (int cell : activeCells) {
                double velocity = velocities[cell * fields.lanes() + lane];
                solvable[c] &= velocity > 1 / EXTREME && velocity < EXTREME;
                slowness[cell * width + c] = 1 / velocity;
            }
            for (int k = 0; !solvable[c] && k < activeCells.length; k++) {
                slowness[activeCells[k] * width + c] = 1;
            }
        }
    }

    @Override
    public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
        gradientsWanted = true;
        int lanes = fields.lanes();
        for (int first = 0; first < lanes; first += width) {
            load(fields, first);
            int used = Math.min(width, lanes - first);
            double[] bySlowness = new double[slowness.length];
            for (int k = 0; k < shots.size(); k++) {
                Shot shot = shots.get(k);
                Arrivals solved = kept ? arrivalsOf(first, k) : solve(shot, arrivalsOf(first, k), true);
                double[] byTime = adjoint.start(solved);
                for (int pick = 0; pick < shot.rows().length; pick++) {
                    for (int c = 0; c < used; c++) {
                        shot.readings()
                                .get(pick)
                                .spread(weights[shot.rows()[pick] * lanes + first + c], byTime, width, c);
                    }
                }
                adjoint.pullBack(shot.mesh(), solved, slowness, bySlowness);
            }
            for (int cell : activeCells) {
                for (int c = 0; c < used; c++) {
                    double s = slowness[cell * width + c];
                    gradient.values()[cell * lanes + first + c] = -s * s * bySlowness[cell * width + c];
                }
            }
        }
        for (int at = 0, end = outputs() * lanes; at < end; at++) {
            gradient.addScalar(TraveltimeProvider.TIME_SHIFT, at % lanes, weights[at]);
        }
    }

    @Override
    public double secondsPerSolve() {
        return 2e-8 * (double) nodes;
    }
}
