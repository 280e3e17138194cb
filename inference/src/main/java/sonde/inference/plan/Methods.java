package sonde.inference.plan;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import sonde.inference.Figures;
import sonde.inference.mcmc.AdaptiveMcmc;
import sonde.inference.mcmc.Move;
import sonde.inference.mcmc.Sampler;
import sonde.inference.method.baseline.Baseline;
import sonde.inference.method.baseline.WalkSampler;
import sonde.inference.method.baseline.WalkTarget;
import sonde.inference.method.blocks.BlockSampler;
import sonde.inference.method.ensemble.EnsembleSmoother;
import sonde.inference.method.laplace.LaplaceMethod;
import sonde.inference.method.pickle.PickleMethod;
import sonde.inference.method.pickle.PickleSetting;
import sonde.inference.method.pickle.Variant;
import sonde.inference.method.surrogate.SurrogateMethod;
import sonde.inference.method.surrogate.SurrogateOptions;
import sonde.inference.method.surrogate.SurrogateState;
import sonde.inference.method.tempering.Escalation;
import sonde.inference.method.tempering.TemperedSampler;
import sonde.inference.method.transport.DenseSampler;
import sonde.inference.method.transport.LowRankSampler;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Traits;

/** The methods that a problem can name, and the way to build the one that a plan calls for. */
public final class Methods {
    public static final String AUTO = "auto";

    /** The name under which HMC with the low-rank transport was first released. Without gradients it takes Crank–Nicolson steps. */
    static final String SPLIT = "split";

    private static final String METHOD = "sampler.method";
    private static final String TEMPERATURES = "sampler.temperatures";

    /** Each temperature of each chain holds about 15 square matrices over the inputs. */
    private static final double BYTES_PER_ENTRY = 15 * Double.BYTES;

    private static final double MAX_TEMPERED_BYTES = 1e9;
    private static final SortedMap<String, Entry> BY_NAME = new TreeMap<>();

    private record Entry(Traits traits, Function<Context, Method> factory) {}

    /**
     * What a method is built from.
     *
     * @param pickle makes the setting of the methods that work on residuals
     */
    public record Context(Plan plan, Setting setting, Function<Setting, PickleSetting> pickle) {}

    static {
        for (Move move : Move.values()) {
            register(
                    move.label(),
                    move.needsGradients() ? Traits.GRADIENT_MCMC : Traits.MCMC,
                    context -> transported(context, move));
        }
        register(SPLIT, Traits.MCMC, context -> transported(context, best(context.setting())));
        register(LaplaceMethod.NAME, Traits.APPROXIMATE_DRAWS, context -> LaplaceMethod.create(context.setting()));
        register(
                EnsembleSmoother.NAME, Traits.APPROXIMATE_DRAWS, context -> EnsembleSmoother.create(context.setting()));
        for (Baseline baseline : Baseline.values()) {
            register(baseline.label(), Traits.MCMC, context -> walk(baseline, context.setting()));
        }
        for (Variant variant : Variant.values()) {
            register(
                    variant.label(),
                    new Traits(variant == Variant.HAMILTONIAN, false, false, variant == Variant.MODE),
                    context -> new PickleMethod(context.pickle().apply(context.setting())));
        }
    }

    private Methods() {}

    private static void register(String name, Traits traits, Function<Context, Method> factory) {
        BY_NAME.put(name, new Entry(traits, factory));
    }

    public static List<String> names() {
        return Stream.concat(Stream.of(AUTO), BY_NAME.keySet().stream()).toList();
    }

    /** Those that {@code auto} picks among are all exact Markov chains. */
    public static Traits traits(String name) {
        return name.equals(AUTO)
                ? Traits.MCMC
                : Objects.requireNonNull(BY_NAME.get(name), name).traits();
    }

    /** Of the method that is asked for, with its options. */
    public static Traits traits(Request request) {
        Traits traits = traits(request.method());
        return request.pickle().filter(options -> !options.independent()).isPresent()
                ? new Traits(true, false, false, false)
                : traits;
    }

    /** Of the method that a plan runs. */
    public static Traits traits(Request request, Plan plan) {
        return request.isAutomatic() ? traits(plan.method()) : traits(request);
    }

    /** Whether under a budget a plan's method gives its draws' predictions from the solves that it has made. */
    public static boolean predictsWithoutSolves(Plan plan) {
        return Planner.LINEARIZED.contains(plan.method());
    }

    /** The least budget with which a plan's method can give an answer on the true model. */
    public static long minSolves(Plan plan, Setting setting) {
        return switch (plan.method()) {
            case LaplaceMethod.NAME -> LaplaceMethod.minSolves(setting);
            case EnsembleSmoother.NAME -> EnsembleSmoother.MIN_SOLVES;
            default -> 1;
        };
    }

    /** Refuses a plan that its target's models or noise cannot serve. A stored run can be read without this check. */
    public static void requireServed(Plan plan, Setting setting) {
        boolean gradients =
                setting.gradients() || setting.target().priorOnly() || plan.surrogate() != SurrogateOptions.Kind.NONE;
        if (traits(plan.method()).needsGradient() && !gradients) {
            throw new Refusal(
                    METHOD,
                    plan.method()
                            + " needs gradients, and this model gives none; use transport, or surrogate.kind = \"adaptive\"");
        }
        if (setting.layout().latentRows() > 0 && traits(plan.method()).exact() && !(plan.lowRank() && gradients)) {
            throw new Refusal(
                    METHOD,
                    "Student-t noise beside shared or correlated errors has a variance for each datum, which only hmc can sample; "
                            + (gradients
                                    ? "leave sampler.method out"
                                    : "this model has no gradients, so use laplace, a surrogate or Gaussian noise"));
        }
    }

    /** The plan's method on the true model. */
    public static Method create(Context context) {
        Plan plan = context.plan();
        if (context.setting().target().hasLocalParameters()) {
            return byBlocks(context);
        }
        if (plan.temperatures() > 1
                && !Stream.of(Move.TRANSPORT, Move.HMC, Move.MALA)
                        .map(Move::label)
                        .toList()
                        .contains(plan.method())
                && !(plan.lowRank() && plan.rules() > 1)) {
            throw new Refusal(
                    TEMPERATURES,
                    TEMPERATURES + " needs sampler.method to be auto, transport, hmc or mala, and it is "
                            + plan.method());
        }
        return Objects.requireNonNull(BY_NAME.get(plan.method()), plan.method())
                .factory()
                .apply(context);
    }

    private static Method byBlocks(Context context) {
        Plan plan = context.plan();
        Target target = context.setting().target();
        String reason =
                " cannot be used with this model, whose events are sampled one by one, with hmc for the rest; leave it out";
        Map<String, Boolean> refused = new TreeMap<>(Map.of(
                METHOD,
                !plan.method().equals(Move.HMC.label()),
                TEMPERATURES,
                plan.temperatures() > 1,
                "surrogate.kind",
                plan.surrogate() != SurrogateOptions.Kind.NONE,
                "sampler.prior_only",
                target.priorOnly()));
        refused.forEach((key, isRefused) -> {
            if (isRefused) {
                throw new Refusal(key, key + reason);
            }
        });
        return new AdaptiveMcmc(context.setting(), new BlockSampler(context.setting()));
    }

    /** The plan's method on a surrogate. */
    public static Method onSurrogate(Context context, SurrogateOptions options, Optional<SurrogateState> reused) {
        Plan plan = context.plan();
        if (plan.temperatures() > 1) {
            throw new Refusal(
                    TEMPERATURES,
                    "hot chains roam the whole prior, where a surrogate has not been checked; with " + TEMPERATURES
                            + " set surrogate.kind = \"none\"");
        }
        if (!traits(plan.method()).exact()) {
            throw new Refusal(
                    "surrogate.kind", plan.method() + " is an approximation of its own, and takes no surrogate");
        }
        return new SurrogateMethod(
                context.setting(),
                setting -> create(new Context(plan, setting, context.pickle())),
                setting -> new AdaptiveMcmc(
                        setting,
                        plan.lowRank()
                                ? new LowRankSampler(setting, Move.HMC, SPLIT)
                                : new DenseSampler(setting, Move.TRANSPORT)),
                () -> create(
                        new Context(withoutSurrogate(plan, context.setting()), context.setting(), context.pickle())),
                options,
                reused);
    }

    /** A surrogate has gradients, which the true model may lack. */
    private static Plan withoutSurrogate(Plan plan, Setting setting) {
        boolean served = setting.gradients() || !traits(plan.method()).needsGradient();
        return new Plan(
                plan.rules(),
                served ? plan.method() : Move.TRANSPORT.label(),
                plan.lowRank(),
                plan.triesGradients() && setting.gradients(),
                1,
                plan.chains(),
                SurrogateOptions.Kind.NONE);
    }

    private static Move best(Setting setting) {
        return setting.gradients() ? Move.HMC : Move.TRANSPORT;
    }

    private static Method transported(Context context, Move move) {
        Plan plan = context.plan();
        Setting setting = context.setting();
        if (plan.temperatures() > 1) {
            double bytes = BYTES_PER_ENTRY
                    * plan.temperatures()
                    * setting.chains()
                    * StrictMath.pow(setting.layout().inputs(), 2);
            if (bytes > MAX_TEMPERED_BYTES) {
                throw new Refusal(
                        TEMPERATURES,
                        "so many temperatures would take about " + Figures.rounded(bytes / 1e9, 2)
                                + " GB, which grows as the square of the modes; lower field.modes, sampler.chains or "
                                + TEMPERATURES);
            }
            return tempered(context, move, OptionalInt.of(plan.temperatures()));
        }
        Method plain = new AdaptiveMcmc(
                setting,
                plan.lowRank()
                        ? new LowRankSampler(setting, move, plan.method())
                        : new DenseSampler(
                                setting, move, plan.triesGradients(), plan.temperatures() == Plan.IF_MULTIMODAL));
        return plan.temperatures() == Plan.IF_MULTIMODAL
                ? new Escalation(plain, tempered(context, best(setting), OptionalInt.empty()))
                : plain;
    }

    /** The first release tempered only the dense transport. */
    private static Method tempered(Context context, Move move, OptionalInt count) {
        Setting setting = context.setting();
        Sampler inner = context.plan().lowRank() && context.plan().rules() > 1
                ? new LowRankSampler(setting, move, context.plan().method())
                : new DenseSampler(setting, move);
        return new AdaptiveMcmc(setting, new TemperedSampler(setting, inner, count));
    }

    private static Method walk(Baseline baseline, Setting setting) {
        WalkTarget target = WalkTarget.of(setting.target())
                .orElseThrow(
                        () -> new Refusal(
                                METHOD,
                                baseline.label()
                                        + " is for a prior of one length, and this has one for each axis, layer or field; leave sampler.method out"));
        return new AdaptiveMcmc(setting, new WalkSampler(baseline, setting, target));
    }
}
