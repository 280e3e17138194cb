package sonde.inference.surrogate;

import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Surrogate;
import sonde.inference.sampling.Trial;

/** Another sampler, with a surrogate in place of the model. */
record OnSurrogate(Sampler inner, Surrogate surrogate) implements Sampler {
    @Override
    public double[][] starts() {
        return inner.starts();
    }

    @Override
    public Proposal proposal(int lanes) {
        Proposal proposal = inner.proposal(lanes);
        return (chains, trial) -> {
            proposal.propose(chains, trial);
            trial.surrogate = surrogate;
        };
    }

    @Override
    public Prior prior(int lanes) {
        return inner.prior(lanes);
    }

    @Override
    public int accept(Chains chains, Trial trial) {
        return inner.accept(chains, trial);
    }
}
