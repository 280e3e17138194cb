package sonde.inference.method.tempering;

import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.hipparchus.util.FastMath;
import sonde.inference.RandomStream;
import sonde.inference.diagnostics.Draws;
import sonde.inference.lanes.Blocks;
import sonde.inference.mcmc.WindowSummary;
import sonde.inference.posterior.Layout;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Evaluation;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.StepInfo;
import sonde.inference.sampling.Trial;

/**
 * Parallel tempering in which every chain is a whole ladder of temperatures. A step moves each temperature in turn by its own kernel,
 * and then offers swaps between neighbours, alternately the even and the odd pairs. The chains are independent, so R-hat means what
 * it does elsewhere.
 *
 * <p>A swap exchanges draws. So each move begins with a round that finds the draw's position under that temperature's map, from
 * the likelihood and gradient that are already known.
 *
 * @param powers the inverse temperatures, from 1 down
 * @param starts by temperature and then chain; the coldest's are the chains' own
 * @param windowSteps of a window of warm-up, which keeps {@code kept} past draws of each temperature; zero while sampling
 */
record ParallelTempering(
        Layout layout,
        double[] powers,
        List<MarkovKernel> kernels,
        List<double[][]> starts,
        Supplier<RandomStream> streams,
        int windowSteps,
        int kept)
        implements MarkovKernel {
    /**
     * Where one temperature's part of a chain's state starts. It holds the untempered log likelihood, its gradient, the sum of the
     * chances that a swap with the next was rejected, the kernel's own state, and the past draws.
     */
    private int at(int level) {
        return layout.drawWidth()
                + level * (layout.dimension() + 2 + kernels.get(0).stateWidth() + kept * layout.drawWidth());
    }

    private int rejectionsAt(int level) {
        return at(level) + layout.dimension() + 1;
    }

    private int kernelAt(int level) {
        return rejectionsAt(level) + 1;
    }

    private int pastAt(int level, int index) {
        return kernelAt(level) + kernels.get(0).stateWidth() + index * layout.drawWidth();
    }

    @Override
    public int stateWidth() {
        return at(powers.length);
    }

    /** The chains spend the early part of a window arriving. */
    private int firstCounted() {
        return windowSteps / 4;
    }

    /** The share of swaps rejected between each temperature and the next, from the states at a window's end. */
    double[] rejectionRates(double[][] states) {
        return IntStream.range(0, powers.length - 1)
                .mapToDouble(level -> Arrays.stream(states)
                                .mapToDouble(state -> state[rejectionsAt(level)])
                                .sum()
                        / states.length
                        / (windowSteps - firstCounted()))
                .toArray();
    }

    /** What a window shows of one temperature. */
    WindowSummary summary(int level, double[][] states) {
        Draws past = new Draws(states.length, layout.drawWidth(), 1, 0);
        for (int index = 0; index < kept; index++) {
            int from = pastAt(level, index);
            past.offer(
                    index + 1,
                    Arrays.stream(states)
                            .flatMapToDouble(state -> Arrays.stream(state, from, from + layout.drawWidth()))
                            .toArray());
        }
        return WindowSummary.of(
                past,
                0,
                Arrays.stream(states)
                        .map(state -> Arrays.copyOfRange(state, kernelAt(level), pastAt(level, 0)))
                        .toArray(double[][]::new),
                layout);
    }

    @Override
    public Worker worker(int lanes) {
        return new Sweep(lanes);
    }

    private final class Sweep implements Worker {
        private final RandomStream random = streams.get();
        private final List<Worker> workers;
        private final double[][] inner;
        private final StepInfo innerInfo;
        private final double[] logLikelihood;
        private final double[] byDraw;
        private int level;
        private boolean located;

        Sweep(int lanes) {
            this.workers = kernels.stream().map(kernel -> kernel.worker(lanes)).toList();
            this.inner = new double[lanes][kernels.get(0).stateWidth()];
            this.innerInfo = new StepInfo(lanes);
            this.logLikelihood = new double[lanes];
            this.byDraw = new double[layout.dimension() * lanes];
            this.coldest = new StepInfo(lanes);
        }

        private final StepInfo coldest;

        /** Each temperature has its own random numbers, and those of the swaps come after the last. */
        private long turn(Chains chains, int which) {
            return chains.step() * (powers.length + 1) + which;
        }

        private Chains innerChains(Chains chains) {
            return new Chains(chains.first(), inner, turn(chains, level), located);
        }

        @Override
        public void propose(Chains chains, Trial trial) {
            for (int c = 0; c < trial.lanes && !located; c++) {
                double[] state = chains.state(c);
                System.arraycopy(state, kernelAt(level), inner[c], 0, inner[c].length);
                if (!chains.started()) {
                    System.arraycopy(
                            level == 0 ? state : starts.get(level)[chains.chain(c)],
                            0,
                            inner[c],
                            0,
                            layout.drawWidth());
                }
            }
            workers.get(level).propose(innerChains(chains), trial);
            if (chains.started() && !located) {
                trial.evaluation = Evaluation.NONE;
            }
        }

        @Override
        public boolean accept(Chains chains, Trial trial, StepInfo info) {
            temper(chains, trial);
            innerInfo.clear();
            if (!workers.get(level).accept(innerChains(chains), trial, innerInfo)) {
                return false;
            }
            if (chains.started() && !located) {
                located = true;
                return false;
            }
            keep(chains, trial);
            located = false;
            level = (level + 1) % powers.length;
            if (level > 0) {
                return false;
            }
            for (int c = 0; c < trial.lanes; c++) {
                endStep(chains, c);
                info.accepted()[c] = coldest.accepted()[c];
                info.diverged()[c] = coldest.diverged()[c];
            }
            return true;
        }

        /** Notes the trial's likelihood, or recalls it, and raises it to this temperature's power. A field that cannot be solved is impossible at every temperature. */
        private void temper(Chains chains, Trial trial) {
            boolean recalled = chains.started() && !located;
            for (int c = 0; c < trial.lanes; c++) {
                logLikelihood[c] = recalled ? chains.state(c)[at(level)] : trial.logLikelihood[c];
                trial.logLikelihood[c] = logLikelihood[c] == Double.NEGATIVE_INFINITY
                        ? logLikelihood[c]
                        : powers[level] * logLikelihood[c];
                for (int i = 0, row = c; trial.wantsGradient && i < layout.dimension(); i++, row += trial.lanes) {
                    byDraw[row] = recalled ? chains.state(c)[at(level) + 1 + i] : trial.byDraw[row];
                    trial.byDraw[row] = powers[level] * byDraw[row];
                }
            }
        }

        private void keep(Chains chains, Trial trial) {
            for (int c = 0; c < trial.lanes; c++) {
                double[] state = chains.state(c);
                System.arraycopy(inner[c], 0, state, kernelAt(level), inner[c].length);
                if (innerInfo.accepted()[c] || !chains.started()) {
                    state[at(level)] =
                            trial.logPrior[c] > Double.NEGATIVE_INFINITY ? logLikelihood[c] : Double.NEGATIVE_INFINITY;
                    System.arraycopy(
                            Blocks.lane(byDraw, trial.lanes, c, 0, layout.dimension()),
                            0,
                            state,
                            at(level) + 1,
                            layout.dimension());
                }
                if (level == 0) {
                    coldest.accepted()[c] = innerInfo.accepted()[c];
                    coldest.diverged()[c] = innerInfo.diverged()[c];
                }
            }
        }

        private void endStep(Chains chains, int lane) {
            double[] state = chains.state(lane);
            long step = chains.step();
            boolean counted = chains.started() && windowSteps > 0 && step >= firstCounted();
            for (int k = 0; counted && k < powers.length; k++) {
                System.arraycopy(
                        state,
                        kernelAt(k),
                        state,
                        pastAt(k, (int) ((step - firstCounted()) * kept / (windowSteps - firstCounted()))),
                        layout.drawWidth());
                state[rejectionsAt(k)] += k + 1 < powers.length ? 1 - swapChance(state, k) : 0;
            }
            random.moveTo(chains.chain(lane), turn(chains, powers.length));
            for (int k = (int) (step % 2); chains.started() && k + 1 < powers.length; k += 2) {
                if (random.uniform() < swapChance(state, k)) {
                    swap(state, k);
                }
            }
            System.arraycopy(state, kernelAt(0), state, 0, layout.drawWidth());
        }

        private double swapChance(double[] state, int k) {
            double gain = (powers[k] - powers[k + 1]) * (state[at(k + 1)] - state[at(k)]);
            return Double.isNaN(gain) ? 0 : FastMath.exp(Math.min(gain, 0));
        }

        /** Each draw's log density is corrected to its new temperature. */
        private void swap(double[] state, int k) {
            double step = powers[k] - powers[k + 1];
            state[kernelAt(k) + layout.dimension()] -= step * state[at(k)];
            state[kernelAt(k + 1) + layout.dimension()] += step * state[at(k + 1)];
            exchange(state, at(k), at(k + 1), layout.dimension() + 1);
            exchange(state, kernelAt(k), kernelAt(k + 1), layout.drawWidth());
        }
    }

    private static void exchange(double[] state, int first, int second, int count) {
        double[] kept = Arrays.copyOfRange(state, first, first + count);
        System.arraycopy(state, second, state, first, count);
        System.arraycopy(kept, 0, state, second, count);
    }
}
