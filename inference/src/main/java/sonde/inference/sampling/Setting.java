package sonde.inference.sampling;

import sonde.api.Differentiable;
import sonde.inference.RandomStream;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.Predictor;
import sonde.inference.posterior.Sensitivities;
import sonde.inference.posterior.Target;

/**
 * What every method is made from.
 *
 * @param gradients whether the likelihood has them
 * @param adjointJacobians whether a Jacobian is cheaper from the models' adjoints than by finite differences
 */
public record Setting(
        Target target,
        int chains,
        long seed,
        KernelPath path,
        SamplerOptions options,
        boolean gradients,
        boolean adjointJacobians) {
    /** Asks the target's models what derivatives they have. */
    public static Setting of(Target target, int chains, long seed, SamplerOptions options) {
        boolean gradients = target.modelsAre(Differentiable.class);
        return new Setting(
                target,
                chains,
                seed,
                KernelPath.best(),
                options,
                gradients,
                gradients
                        && (target.modelsAre(Sensitivities.class)
                                || Predictor.jacobianCost(target)
                                        < target.layout().inputs()));
    }

    /** For a method within another, whose solves a surrogate answers. */
    public Setting onSurrogate(long otherSeed, SamplerOptions otherOptions) {
        return new Setting(target, chains, otherSeed, path, otherOptions, true, false);
    }

    public Layout layout() {
        return target.layout();
    }

    public RandomStream random(RandomStream.Purpose purpose, int round) {
        return new RandomStream(seed, purpose, round);
    }
}
