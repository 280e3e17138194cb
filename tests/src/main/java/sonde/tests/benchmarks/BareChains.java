package sonde.tests.benchmarks;

import java.util.function.Consumer;
import sonde.actors.RunPlan;
import sonde.api.ModelOutage;
import sonde.inference.NamedArrays;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Draws;
import sonde.inference.sampling.Likelihood;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trial;
import sonde.inference.sampling.Work;

/** One block of chains in a plain loop on the caller's thread, with no actors, store or diagnostics. */
final class BareChains {
    private final RunPlan plan;
    private final Likelihood likelihood;
    private final Trial trial;

    BareChains(RunPlan plan, int lanes) {
        this.plan = plan;
        this.likelihood = new Likelihood(
                plan.setting().posterior(), plan.models().get(), plan.setting().path(), lanes);
        this.trial = new Trial(plan.setting().posterior(), lanes);
    }

    /** Takes a method through its warm-up and its {@code stop.steps}, in a block that holds all the chains. */
    Draws sample() throws ModelOutage {
        NamedArrays state = plan.method().start();
        while (true) {
            Work work = plan.method().next(state);
            if (work instanceof Work.Solve solve) {
                state = solve.then().apply(likelihood.solve(solve.inputs()));
                continue;
            }
            Sampler sampler = ((Work.Walk) work).sampler();
            double[][] states = sampler.starts();
            int width = plan.setting().posterior().drawWidth();
            Draws draws = new Draws(trial.lanes, width, 1, 0);
            walk(
                    sampler,
                    new Chains(0, states, Chains.UNSTARTED),
                    work instanceof Work.WarmUp warmUp
                            ? warmUp.steps()
                            : plan.stop().steps(),
                    chains -> draws.offer(chains.step(), chains.draws(width)));
            if (!(work instanceof Work.WarmUp warmUp)) {
                return draws;
            }
            state = warmUp.then().apply(new Work.Window(draws, states));
        }
    }

    /** The listener hears of each step. */
    void walk(Sampler sampler, Chains chains, long steps, Consumer<Chains> listener) throws ModelOutage {
        Sampler.Proposal proposal = sampler.proposal(trial.lanes);
        Sampler.Prior prior = sampler.prior(trial.lanes);
        while (chains.step() < steps) {
            long before = chains.step();
            proposal.propose(chains, trial);
            prior.evaluate(trial);
            likelihood.evaluate(trial);
            sampler.accept(chains, trial);
            if (chains.step() > Math.max(before, 0)) {
                listener.accept(chains);
            }
        }
    }
}
