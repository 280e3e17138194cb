package sonde.inference.plan;

import java.util.List;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import sonde.api.Differentiable;
import sonde.inference.mcmc.Move;
import sonde.inference.method.ensemble.EnsembleSmoother;
import sonde.inference.method.laplace.LaplaceMethod;
import sonde.inference.method.pickle.PickleOptions;
import sonde.inference.method.pickle.Variant;
import sonde.inference.method.surrogate.ChaosDesign;
import sonde.inference.method.surrogate.SparseGrid;
import sonde.inference.method.surrogate.SurrogateOptions;
import sonde.inference.method.surrogate.Trust;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.Predictor;
import sonde.inference.posterior.Target;

/** Decides all that is {@code auto}. It goes by counts and never by the clock, so a run is reproducible. */
public final class Planner {
    /** Above this many modes, a square matrix for each chain and step costs more than it saves. */
    private static final int MANY_MODES = 64;

    /** With gradients, and a prior that is never factorised again, HMC on the low-rank map wins from fewer. */
    private static final int MANY_FIXED_MODES = 48;

    /** So it does where layers bend the posterior and the model has a faster twin, since only that HMC follows the twin. */
    private static final int MANY_BENT_MODES = 32;

    /** Enough to fill the vector lanes of a few cores, and for warm-up to pool. */
    private static final int MANY_CHAINS = 32;

    /** R-hat is about 1 + chains / ESS, so where a step is dear, few chains converge soonest. */
    private static final int FEW_CHAINS = 8;

    /** R-hat needs about a hundred effective draws of every chain, so where those are dear more chains only take longer. */
    private static final int LONG_CHAINS = 4;

    private static final int PICKLE_CHAINS = 16;
    private static final int MAX_STREAMS = 128;

    /** What the shipped examples take, warm-up included, to within a factor of about two. */
    private static final int SOLVES_PER_DIMENSION = 1800;

    private static final int SOLVES_OF_MANY_MODES = 400_000;
    private static final int TRAINING_PER_DIMENSION = 110;
    private static final int MIN_TRAINING = 1500;
    private static final int LAPLACE_ITERATIONS = 12;

    /** The solves of a budgeted Laplace approximation beside its Jacobians, of which it needs two. */
    private static final int LAPLACE_OVERHEAD = 130;

    /** The methods that rest on a linear model. */
    static final List<String> LINEARIZED = List.of(LaplaceMethod.NAME, EnsembleSmoother.NAME);

    private Planner() {}

    /** For a new run. */
    public static Plan plan(Target target, Request request) {
        return plan(target, withinBudget(target, request), Plan.RULES);
    }

    /** Under a budget, the best that it pays for: exact sampling, a surrogate, the Laplace approximation or the ensemble smoother. */
    private static Request withinBudget(Target target, Request request) {
        OptionalLong budget = request.options().solves();
        if (budget.isEmpty()
                || !request.isAutomatic()
                || request.surrogate().mentioned()
                || request.temperatures().isPresent()
                || target.priorOnly()
                || target.hasLocalParameters()) {
            return request;
        }
        Layout layout = target.layout();
        boolean manyModes = layout.modes() > MANY_MODES;
        if (budget.getAsLong()
                >= (manyModes ? SOLVES_OF_MANY_MODES : (long) SOLVES_PER_DIMENSION * layout.dimension())) {
            return request.with(Methods.AUTO, SurrogateOptions.Kind.NONE);
        }
        if (!manyModes
                && budget.getAsLong() >= Math.max(MIN_TRAINING, (long) TRAINING_PER_DIMENSION * layout.dimension())) {
            return request.with(Methods.AUTO, SurrogateOptions.Kind.ADAPTIVE);
        }
        int jacobian = target.modelsAre(Differentiable.class)
                ? Math.min(Predictor.jacobianCost(target), layout.inputs())
                : layout.inputs();
        return request.with(
                budget.getAsLong() >= 2L * jacobian + LAPLACE_OVERHEAD ? LaplaceMethod.NAME : EnsembleSmoother.NAME,
                SurrogateOptions.Kind.NONE);
    }

    /** What the first release would do, which stored no plan. Its chains and surrogate are in the request. */
    public static Plan released(Target target, Request request) {
        return plan(target, request, 1);
    }

    private static Plan plan(Target target, Request request, int rules) {
        Layout layout = target.layout();
        boolean fixedPrior = rules > 1
                && layout.firstNoiseRow() == layout.inputs()
                && !request.isDear()
                && target.modelsAre(Differentiable.class);
        boolean linearPrior =
                target.fields().stream().allMatch(field -> field.prior().isLinear());
        boolean bent = rules > 1 && !linearPrior && !request.outsideModel() && target.hasApproximations();
        boolean needsLowRank = layout.modes() > (bent ? MANY_BENT_MODES : fixedPrior ? MANY_FIXED_MODES : MANY_MODES)
                || !target.measurementDensities().isEmpty()
                || layout.latentRows() > 0
                || target.hasLocalParameters();
        int temperatures = request.temperatures().orElse(1);
        String asked = request.method();
        boolean lowRank = asked.equals(Methods.SPLIT)
                || (needsLowRank
                        && (rules == 1
                                ? request.isAutomatic() && temperatures == 1
                                : request.isAutomatic() || asked.equals(Move.HMC.label())));
        SurrogateOptions.Kind surrogate = surrogate(target, request, lowRank);
        boolean onModel = surrogate == SurrogateOptions.Kind.NONE;
        boolean gradients = !onModel || target.modelsAre(Differentiable.class);
        // A learnt prior bends the posterior into lobes, which Crank–Nicolson steps about one centre miss or stick in.
        boolean hmc = gradients && (lowRank ? rules > 1 : temperatures > 1 || (!linearPrior && !target.priorOnly()));
        String method = !request.isAutomatic()
                ? asked
                : hmc ? Move.HMC.label() : lowRank ? Methods.SPLIT : Move.TRANSPORT.label();
        boolean free = request.isAutomatic() && request.options().isAutomatic();
        boolean fewChains = lowRank
                || !linearPrior
                || LINEARIZED.contains(method)
                || (onModel ? request.isDear() : request.surrogate().exact());
        return new Plan(
                rules,
                method,
                lowRank,
                free && gradients && method.equals(Move.TRANSPORT.label()),
                request.temperatures()
                        .orElse(
                                free
                                                && onModel
                                                && !target.priorOnly()
                                                && layout.modes() <= MANY_MODES
                                                && layout.latentRows() == 0
                                                && !target.hasLocalParameters()
                                        ? Plan.IF_MULTIMODAL
                                        : 1),
                request.chains()
                        .orElse(request.pickle()
                                .map(options -> chains(options, request.independentDraws()))
                                .orElse(
                                        lowRank && hmc && onModel
                                                ? LONG_CHAINS
                                                : fewChains ? FEW_CHAINS : MANY_CHAINS)),
                surrogate);
    }

    /** With many modes a polynomial has too many terms to repay fitting, unless the user has asked for one or the model is their own. */
    private static SurrogateOptions.Kind surrogate(Target target, Request request, boolean lowRank) {
        if (target.priorOnly()) {
            return SurrogateOptions.Kind.NONE;
        }
        boolean tooMany = lowRank
                && target.layout().modes() > MANY_MODES
                && !request.outsideModel()
                && !request.surrogate().mentioned();
        boolean unwanted = tooMany
                || target.hasLocalParameters()
                || !Methods.traits(request).exact();
        return request.surrogate()
                .kind()
                .or(() -> request.surrogate().implied())
                .orElse(request.isDear() && !unwanted ? SurrogateOptions.Kind.ADAPTIVE : SurrogateOptions.Kind.NONE);
    }

    /** For independent draws, enough to keep the cores busy, and if possible a divisor of the draws, so that there are exactly so many. */
    private static int chains(PickleOptions options, long draws) {
        if (options.variant() == Variant.MODE) {
            return 1;
        }
        return !options.independent()
                ? PICKLE_CHAINS
                : IntStream.rangeClosed(1, MAX_STREAMS)
                        .filter(chains -> draws % chains == 0 && chains >= Math.min(draws, PICKLE_CHAINS))
                        .max()
                        .orElse(MANY_CHAINS);
    }

    /** Roughly the true solves that a run takes. */
    public static long solves(Plan plan, Request request, Layout layout) {
        OptionalLong budget = request.options().solves();
        return LINEARIZED.contains(plan.method()) && budget.isPresent()
                ? budget.getAsLong()
                : Math.min(usualSolves(plan, request, layout), budget.orElse(Long.MAX_VALUE));
    }

    private static long usualSolves(Plan plan, Request request, Layout layout) {
        if (plan.method().equals(EnsembleSmoother.NAME)) {
            return EnsembleSmoother.DEFAULT_SOLVES;
        }
        if (plan.method().equals(LaplaceMethod.NAME)) {
            return (long) LAPLACE_ITERATIONS * layout.inputs();
        }
        return switch (plan.surrogate()) {
            case NONE -> plan.lowRank() ? SOLVES_OF_MANY_MODES : (long) SOLVES_PER_DIMENSION * layout.dimension();
            case CHAOS ->
                (long) SparseGrid.size(layout.inputs(), request.surrogate().level())
                        + ChaosDesign.FRESH
                        + Trust.MIN_SOLVES;
            case ADAPTIVE -> (long) TRAINING_PER_DIMENSION * layout.dimension();
        };
    }

    /**
     * What a method may hold in memory at the most, before its prior is built and its plan can be made.
     *
     * @param chains over all temperatures
     * @param squareMatrices over the modes
     * @param surrogateValuesByRow for each row of the data
     * @param cellMatrices over all pairs of cells
     */
    public record Storage(int chains, int squareMatrices, double surrogateValuesByRow, int cellMatrices) {}

    /** For a basis of between so many modes. */
    public static Storage storage(Request request, int minModes, int maxModes, boolean measured) {
        int chains =
                request.chains().orElse(MANY_CHAINS) * request.temperatures().orElse(1);
        boolean lowRank = request.method().equals(Methods.SPLIT)
                || LINEARIZED.contains(request.method())
                || ((request.isAutomatic() || request.method().equals(Move.HMC.label()))
                        && (minModes > MANY_MODES || measured));
        SurrogateOptions.Kind kind = request.surrogate()
                .kind()
                .or(() -> request.surrogate().implied())
                .orElse(request.outsideModel() ? SurrogateOptions.Kind.ADAPTIVE : SurrogateOptions.Kind.NONE);
        double byRow = switch (kind) {
            case NONE -> 0;
            case CHAOS -> 6 * SparseGrid.size(maxModes + 1, request.surrogate().level());
            case ADAPTIVE -> 8000;
        };
        return new Storage(
                chains,
                lowRank ? 24 + 8 * request.chains().orElse(FEW_CHAINS) : 8 + chains,
                byRow,
                request.pickle().isPresent() ? 3 : 0);
    }
}
