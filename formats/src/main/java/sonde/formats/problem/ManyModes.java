package sonde.formats.problem;

import sonde.inference.posterior.LatentField;
import sonde.inference.prior.LinearMap;
import sonde.inference.sampling.Methods;
import sonde.inference.split.SplitMethod;
import sonde.inference.surrogate.SurrogateOptions;

/** What "auto" means for the chains and the surrogate where the modes are many. */
public final class ManyModes {
    private ManyModes() {}

    /**
     * A step then costs many solves, so few chains converge soonest. And a polynomial has too many terms to repay fitting,
     * unless the user has asked for one or the model is their own.
     */
    public static void resolve(Settings settings, LatentField field, boolean outsideModel) {
        // So it is under a learnt prior, whose trajectories are long.
        if (!(field.basis().map() instanceof LinearMap)) {
            settings.choose("sampler.chains", () -> Integer.toString(Sampling.FEW_CHAINS));
        }
        String method = settings.text("sampler.method");
        if (!method.equalsIgnoreCase(SplitMethod.NAME)
                && !(method.equalsIgnoreCase(Methods.AUTO) && SplitMethod.suits(field))) {
            return;
        }
        settings.choose("sampler.chains", () -> Integer.toString(Sampling.FEW_CHAINS));
        if (!outsideModel
                && SplitMethod.suits(field.basis().modes())
                && settings.keysUnder("surrogate").stream().noneMatch(settings::isSet)) {
            settings.choose(SurrogateSection.KIND, SurrogateOptions.Kind.NONE::label);
        }
    }
}
