package sonde.tests.benchmarks;

import java.util.stream.IntStream;
import sonde.api.ModelOutage;
import sonde.inference.diagnostics.Draws;
import sonde.inference.posterior.Layout;
import sonde.inference.sampling.ChainBlock;
import sonde.inference.sampling.Likelihood;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;

/** One block of chains in a plain loop on the caller's thread, with no actors, store or diagnostics. */
public final class BareChains {
    private final Layout layout;
    private final Likelihood likelihood;

    public BareChains(Setting setting, int lanes) {
        this.layout = setting.layout();
        this.likelihood = new Likelihood(setting.target(), setting.path(), lanes);
    }

    /** Takes a method through its warm-up and so many steps, in a block that holds all the chains. */
    public Draws sample(Method method, long steps) throws ModelOutage {
        Work work = warmUp(method);
        if (work instanceof Work.Finish finish) {
            double[][] members = finish.members().get();
            Draws draws = new Draws(1, layout.drawWidth(), 1, members.length);
            IntStream.range(0, members.length).forEach(k -> draws.offer(k + 1, members[k]));
            return draws;
        }
        return walk(block((Work.Walk) work), steps);
    }

    /** Does a method's solves and warm-up, and returns the work that follows. */
    public Work warmUp(Method method) throws ModelOutage {
        Work work = method.next(method.start());
        while (true) {
            if (work instanceof Work.Solve solve) {
                work = method.next(solve.then().apply(likelihood.solve(solve.inputs(), solve.withJacobians())));
            } else if (work instanceof Work.WarmUp warmUp) {
                ChainBlock block = block(warmUp);
                work = method.next(warmUp.then()
                        .apply(new Work.Window(
                                walk(block, warmUp.steps()), block.chains().states())));
            } else {
                return work;
            }
        }
    }

    ChainBlock block(Work.Walk walk) {
        return new ChainBlock(walk.kernel(), layout, 0, walk.starts(), 0);
    }

    private Draws walk(ChainBlock block, long steps) throws ModelOutage {
        Draws draws = new Draws(block.chains().lanes(), layout.drawWidth(), 1, 0);
        walk(block, steps, () -> draws.offer(block.chains().step(), block.draws()));
        return draws;
    }

    /** The listener hears of each step. */
    void walk(ChainBlock block, long steps, Runnable listener) throws ModelOutage {
        while (block.chains().step() < steps) {
            block.step(likelihood);
            listener.run();
        }
    }
}
