package sonde.inference.sampling;

import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import sonde.api.ModelOutage;
import sonde.inference.posterior.Layout;

/** A block of chains under one kernel, with the three stages of a round as methods. One thread at a time may use it. */
public final class ChainBlock {
    private final MarkovKernel kernel;
    private final int drawWidth;
    private final Trial trial;
    private final StepInfo info;
    private MarkovKernel.@Nullable Worker worker;
    private Chains chains;

    /** Copies the states of the chains numbered from {@code first}. A state may be a draw alone. */
    public ChainBlock(MarkovKernel kernel, Layout layout, int first, double[][] states, long step) {
        this.kernel = kernel;
        this.drawWidth = layout.drawWidth();
        this.trial = new Trial(layout, states.length);
        this.info = new StepInfo(states.length);
        this.chains = new Chains(
                first,
                Arrays.stream(states)
                        .map(state -> Arrays.copyOf(state, kernel.stateWidth()))
                        .toArray(double[][]::new),
                step,
                states[0].length > drawWidth);
    }

    /** The first stage. */
    public void propose() {
        if (worker == null) {
            worker = kernel.worker(trial.lanes);
        }
        worker.propose(chains, trial);
    }

    /** The second stage. */
    public void reparameterize() {
        trial.map.forward(trial.position, trial.draw, trial.logPrior);
    }

    /** The third stage. */
    public void evaluate(Likelihood likelihood) throws ModelOutage {
        trial.evaluation.fill(trial, likelihood);
    }

    /** Ends the round, and says whether the chains have taken a step. */
    public boolean accept() {
        info.clear();
        boolean started = chains.started();
        if (!Objects.requireNonNull(worker).accept(chains, trial, info)) {
            info.clear();
            return false;
        }
        chains = chains.at(chains.step() + (started ? 1 : 0), true);
        return started;
    }

    /** All the rounds of one step, on the caller's thread. */
    public void step(Likelihood likelihood) throws ModelOutage {
        do {
            propose();
            reparameterize();
            evaluate(likelihood);
        } while (!accept());
    }

    public Chains chains() {
        return chains;
    }

    public Trial trial() {
        return trial;
    }

    /** Of the step that the last round ended, if it ended one. */
    public StepInfo info() {
        return info;
    }

    /** The lanes' current draws, end to end. */
    public double[] draws() {
        double[] row = new double[trial.lanes * drawWidth];
        for (int c = 0; c < trial.lanes; c++) {
            System.arraycopy(chains.state(c), 0, row, c * drawWidth, drawWidth);
        }
        return row;
    }
}
