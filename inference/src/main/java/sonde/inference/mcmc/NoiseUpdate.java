package sonde.inference.mcmc;

import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.hipparchus.util.FastMath;
import sonde.inference.RandomStream;
import sonde.inference.distribution.FreeCoordinate;
import sonde.inference.lanes.Blocks;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.DataDensity;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Evaluation;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.StepInfo;
import sonde.inference.sampling.Trial;

/**
 * Runs Metropolis steps on the noise's parameters before and after each step of another kernel. They hold the predictions fixed, so
 * they cost no solve. Shared and correlated errors can explain the same residuals, which leaves their sizes on a bent ridge that
 * trajectories follow slowly. Doing the steps on both sides keeps the whole reversible.
 *
 * <p>After the inner kernel's state, a chain keeps the predictions at its draw.
 *
 * @param root of the covariance of the hyperparameters as free coordinates, row-major
 */
public record NoiseUpdate(Target target, MarkovKernel inner, double[] root, Supplier<RandomStream> streams)
        implements MarkovKernel {
    private static final int STEPS_PER_PARAMETER = 2;
    /** The streams of the two sides are those of the chains numbered so far on, and twice as far. */
    private static final int STREAM_OFFSET = 1 << 20;

    private enum Phase {
        BEFORE,
        RESTART,
        INNER
    }

    /** Whether a target has noise that gains from it even beside trajectories that move the noise. */
    public static boolean suits(Target target) {
        return target.layout().globalRows() - target.layout().firstNoiseRow() > 1
                && target.counted().stream().anyMatch(data -> !data.noise().isIndependent());
    }

    @Override
    public int stateWidth() {
        return inner.stateWidth() + target.observations().rows();
    }

    @Override
    public Worker worker(int lanes) {
        return new Rounds(inner.worker(lanes));
    }

    private final class Rounds implements Worker {
        private final Layout layout = target.layout();
        private final RandomStream random = streams.get();
        private final DataDensity density = new DataDensity(target, 1);
        private final List<FreeCoordinate> coordinates = IntStream.range(layout.firstNoiseRow(), layout.globalRows())
                .mapToObj(row -> new FreeCoordinate(layout.prior(row)))
                .toList();
        private final Worker worker;
        private Phase phase = Phase.BEFORE;

        Rounds(Worker worker) {
            this.worker = worker;
        }

        @Override
        public void propose(Chains chains, Trial trial) {
            if (chains.started() && phase == Phase.BEFORE) {
                trial.request(Reparameterization.Worker.NONE, Evaluation.NONE, false);
            } else {
                worker.propose(chains.at(chains.step(), phase == Phase.INNER), trial);
                trial.wantsPredictions = true;
            }
        }

        @Override
        public boolean accept(Chains chains, Trial trial, StepInfo info) {
            if (chains.started() && phase == Phase.BEFORE) {
                update(chains, STREAM_OFFSET);
                phase = Phase.RESTART;
                return false;
            }
            if (!worker.accept(chains.at(chains.step(), phase == Phase.INNER), trial, info)) {
                return false;
            }
            for (int c = 0; c < trial.lanes; c++) {
                if (phase != Phase.INNER || info.accepted()[c]) {
                    int rows = target.observations().rows();
                    System.arraycopy(
                            Blocks.lane(trial.predictions, trial.lanes, c, 0, rows),
                            0,
                            chains.state(c),
                            inner.stateWidth(),
                            rows);
                }
            }
            if (phase == Phase.INNER) {
                update(chains, 2 * STREAM_OFFSET);
            }
            phase = phase == Phase.RESTART ? Phase.INNER : Phase.BEFORE;
            return phase == Phase.BEFORE;
        }

        private void update(Chains chains, int offset) {
            for (int c = 0; c < chains.lanes(); c++) {
                random.moveTo(offset + chains.chain(c), chains.step());
                update(chains.state(c));
            }
        }

        private void update(double[] state) {
            double[] predictions = Arrays.copyOfRange(state, inner.stateWidth(), stateWidth());
            double[] free = new double[coordinates.size()];
            Arrays.setAll(free, k -> coordinates.get(k).free(state[layout.firstNoiseRow() + k]));
            double[] draw = Arrays.copyOf(state, layout.dimension());
            double logLikelihood = density.evaluate(predictions, draw);
            double logPrior = place(free, draw);
            for (int step = 0;
                    step < STEPS_PER_PARAMETER * free.length && logLikelihood > Double.NEGATIVE_INFINITY;
                    step++) {
                double[] tried = Dense.plus(free, 1, jump());
                double triedPrior = place(tried, draw);
                double triedLikelihood = density.evaluate(predictions, draw);
                if (triedPrior + triedLikelihood - logPrior - logLikelihood > FastMath.log(random.uniform())) {
                    state[layout.dimension()] +=
                            triedLikelihood - logLikelihood + logPriorOfValues(draw) - logPriorOfValues(state);
                    System.arraycopy(draw, layout.firstNoiseRow(), state, layout.firstNoiseRow(), free.length);
                    free = tried;
                    logPrior = triedPrior;
                    logLikelihood = triedLikelihood;
                }
            }
        }

        /** Half the jumps have the shape of the posterior. The others move one parameter, by up to the width of its prior. */
        private double[] jump() {
            double[] jump = new double[coordinates.size()];
            if (random.uniform() < 0.5) {
                jump[random.index(jump.length)] = 2 * FastMath.exp(-2.5 * random.uniform()) * random.normal();
                return jump;
            }
            int size = layout.globalRows() - layout.inputs();
            double[] normals = Dense.times(2.4 / Math.sqrt(jump.length), random.normals(size));
            Arrays.setAll(jump, k -> Dense.dot(root, (size - jump.length + k) * size, normals, size));
            return jump;
        }

        /** Sets the noise's parameters in a draw, and returns the log prior of their free coordinates. */
        private double place(double[] free, double[] draw) {
            double sum = 0;
            for (int k = 0, row = layout.firstNoiseRow(); k < free.length; k++, row++) {
                draw[row] = coordinates.get(k).value(free[k]);
                sum += coordinates.get(k).logDensity(free[k], draw[row]);
            }
            return sum;
        }

        private double logPriorOfValues(double[] draw) {
            double sum = 0;
            for (int row = layout.firstNoiseRow(); row < layout.globalRows(); row++) {
                sum += layout.prior(row).logDensity(draw[row]);
            }
            return sum;
        }
    }
}
