package sonde.actors;

import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import sonde.api.ModelOutage;
import sonde.inference.sampling.Likelihood;
import sonde.inference.sampling.Sampler;

/** The work of the three stages. Each builds what it needs on its first job, so that a failure to build is retried too. */
final class Workers {
    private Workers() {}

    static Stage.Worker proposal() {
        return forEachSampler(round -> {
            Sampler.Proposal proposal = round.sampler().proposal(round.trial().lanes);
            return next -> proposal.propose(next.chains(), next.trial());
        });
    }

    static Stage.Worker prior() {
        return forEachSampler(round -> {
            Sampler.Prior prior = round.sampler().prior(round.trial().lanes);
            return next -> prior.evaluate(next.trial());
        });
    }

    static Stage.Worker likelihood(RunPlan plan, int lanes) {
        return new Stage.Worker() {
            private @Nullable Likelihood likelihood;

            @Override
            public void work(Job job) throws ModelOutage {
                if (likelihood == null) {
                    likelihood = new Likelihood(
                            plan.setting().posterior(),
                            plan.models().get(),
                            plan.setting().path(),
                            lanes);
                }
                if (job instanceof Job.Round round) {
                    likelihood.evaluate(round.trial());
                } else if (job instanceof Job.Solves solves) {
                    System.arraycopy(
                            likelihood.solve(solves.inputs()), 0, solves.predictions(), 0, solves.inputs().length);
                }
            }
        };
    }

    /** Builds its work anew when a round brings another sampler, as each warm-up window does. */
    private static Stage.Worker forEachSampler(Function<Job.Round, Consumer<Job.Round>> build) {
        return new Stage.Worker() {
            private @Nullable Sampler sampler;
            private Consumer<Job.Round> work = round -> {};

            @Override
            public void work(Job job) {
                if (job instanceof Job.Round round) {
                    if (!round.sampler().equals(sampler)) {
                        work = build.apply(round);
                        sampler = round.sampler();
                    }
                    work.accept(round);
                }
            }
        };
    }
}
