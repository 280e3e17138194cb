package sonde.inference.sampling;

import java.util.function.IntFunction;

/** A Markov transition with its tuning fixed. It is immutable. A step may take several rounds of the stages. */
public interface MarkovKernel {
    /** The length of a chain's state. It begins with the chain's draw, and is longer than that. */
    int stateWidth();

    Worker worker(int lanes);

    /** Moves one block of chains. It may remember a step that is under way, and serves one thread at a time. */
    interface Worker {
        /** Fills a trial's position, and says how it is to be mapped and evaluated. A round that fails calls this again. */
        void propose(Chains chains, Trial trial);

        /** Takes in an evaluated trial, and says whether the step has ended. Chains that have not started take the trial as it is. */
        boolean accept(Chains chains, Trial trial, StepInfo info);
    }

    /** The same kernel, with something else evaluated wherever it asks for the likelihood. */
    default MarkovKernel evaluatedBy(IntFunction<Evaluation> evaluations) {
        MarkovKernel inner = this;
        return new MarkovKernel() {
            @Override
            public int stateWidth() {
                return inner.stateWidth();
            }

            @Override
            public Worker worker(int lanes) {
                Worker worker = inner.worker(lanes);
                Evaluation evaluation = evaluations.apply(lanes);
                return new Worker() {
                    @Override
                    public void propose(Chains chains, Trial trial) {
                        worker.propose(chains, trial);
                        if (trial.evaluation.equals(Evaluation.LIKELIHOOD)
                                || trial.evaluation.equals(Evaluation.APPROXIMATION)) {
                            trial.evaluation = evaluation;
                        }
                    }

                    @Override
                    public boolean accept(Chains chains, Trial trial, StepInfo info) {
                        return worker.accept(chains, trial, info);
                    }
                };
            }
        };
    }
}
