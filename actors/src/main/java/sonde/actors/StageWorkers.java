package sonde.actors;

import org.jspecify.annotations.Nullable;
import sonde.api.ModelOutage;
import sonde.inference.sampling.Likelihood;

/** The work of the three stages. */
final class StageWorkers {
    private StageWorkers() {}

    static Stage.Worker proposal() {
        return job -> ((Job.Round) job).block().propose();
    }

    static Stage.Worker prior() {
        return job -> ((Job.Round) job).block().reparameterize();
    }

    /** It makes its models on its first job, so that a failure to make them is retried too. */
    static Stage.Worker likelihood(RunPlan plan, int lanes) {
        return new Stage.Worker() {
            private @Nullable Likelihood likelihood;

            @Override
            public void work(Job job) throws ModelOutage {
                if (likelihood == null) {
                    likelihood = new Likelihood(
                            plan.setting().target(), plan.setting().path(), lanes);
                }
                if (job instanceof Job.Round round) {
                    round.block().evaluate(likelihood);
                } else if (job instanceof Job.Solves solves) {
                    System.arraycopy(
                            likelihood.solve(
                                    solves.task().inputs(), solves.task().withJacobians()),
                            0,
                            solves.answers(),
                            0,
                            solves.answers().length);
                }
            }
        };
    }
}
