package sonde.engine.problem;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.actors.RunPlan;
import sonde.api.ForwardModel;
import sonde.api.SolveCost;
import sonde.engine.Version;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.PickleSection;
import sonde.formats.problem.Problem;
import sonde.formats.problem.Sampling;
import sonde.formats.problem.Settings;
import sonde.formats.problem.SurrogateSection;
import sonde.inference.Figures;
import sonde.inference.NamedArrays;
import sonde.inference.Parallel;
import sonde.inference.Warning;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.MultiplyAdd;
import sonde.inference.method.pickle.PickleSetting;
import sonde.inference.plan.Methods;
import sonde.inference.plan.Plan;
import sonde.inference.plan.Planner;
import sonde.inference.plan.Refusal;
import sonde.inference.plan.Request;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.Field;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.Target;
import sonde.inference.prior.TailCompletion;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Traits;
import sonde.protocol.Inputs;
import sonde.protocol.Setup;

/**
 * A problem that is ready to sample, whether just read or restored from a run.
 *
 * @param setup the basis, the plan, and the warnings from before sampling
 * @param choices all that was chosen of the method
 * @param tail the way to complete draws, if {@code field.tail_modes} asks for it
 */
public record Inversion(
        Inputs inputs, Setup setup, Problem problem, Plan choices, RunPlan plan, Optional<TailCompletion> tail) {
    /** The key of the stored plan that says how the run's first processor rounded. */
    private static final String ROUNDING = "fused_multiply_add";
    /** Reads and checks a problem, and builds its basis. It writes nothing. */
    public static Inversion prepare(ProblemFiles files) {
        return prepare(files, files.open());
    }

    /** For a problem that has been opened already. */
    public static Inversion prepare(ProblemFiles files, ProblemFiles.Opened opened) {
        Experiment experiment = opened.experiment();
        Footprint.requireRoom(experiment);
        List<Warning> warnings = new ArrayList<>(experiment.data().warnings());
        Supplier<ForwardModel> models = Models.prepare(experiment, warnings::add);
        Optional<Surrogates.Donor> donor = Surrogates.donor(files, experiment.settings());
        PickleSection.resolve(experiment, models.get());
        Problem stated = Problem.read(experiment);
        new Footprint(stated).requireRoom(Runtime.getRuntime().maxMemory());
        warnings.addAll(stated.warnings());
        NamedArrays basis = stated.fieldPrior().derive(KernelPath.best(), warnings::add);
        Settings settings = experiment.settings();
        settings.choose(
                "model.cost",
                () -> Figures.rounded(models.get() instanceof SolveCost cost ? cost.secondsPerSolve() : 0, 2));
        Target target = stated.target(basis, models);
        Plan choices = Planner.plan(target, request(stated, target, donor));
        settings.choose(SurrogateSection.KIND, choices.surrogate()::label);
        settings.choose("sampler.chains", () -> Integer.toString(choices.chains()));
        Problem problem = stated.withChoices();
        RunPlan plan = plan(problem, basis, target, choices, donor);
        requireServed(problem, choices, plan);
        donor.ifPresent(other -> Surrogates.requireCompatible(other, problem, target));
        warnings.addAll(Preflight.warnings(problem, plan));
        Map<String, String> stored = new TreeMap<>(choices.toText());
        stored.put(ROUNDING, Boolean.toString(MultiplyAdd.isFused()));
        return new Inversion(
                opened.inputs(),
                new Setup(Version.current(), basis, warnings, stored),
                problem,
                choices,
                plan,
                tail(problem, basis, target));
    }

    /** A stored run's problem, in the stored basis. It can be read without its model; see {@link #requireRunnable}. */
    public static Inversion restore(Inputs inputs, Setup setup) {
        Problem problem = Problem.read(ProblemFiles.restore(inputs));
        NamedArrays basis = setup.basis();
        // The model's warnings were stored with the set-up, and a reused surrogate with the first checkpoint.
        Target target = problem.target(basis, Models.prepare(problem.experiment(), warning -> {}));
        Plan choices = Plan.fromText(setup.plan())
                .orElseGet(() -> Planner.released(target, request(problem, target, Optional.empty())));
        return new Inversion(
                inputs,
                setup,
                problem,
                choices,
                plan(problem, basis, target, choices, Optional.empty()),
                tail(problem, basis, target));
    }

    private static Request request(Problem problem, Target target, Optional<Surrogates.Donor> donor) {
        return problem.request(
                target.layout().modes(), Models.isOutside(problem.experiment()), donor.map(Surrogates.Donor::kind));
    }

    /** What the problem says of its method. */
    public Request request() {
        return request(problem, target(), Optional.empty());
    }

    public Traits traits() {
        return Methods.traits(request());
    }

    /** A warning if this processor rounds otherwise than the one on which the run began. */
    public Optional<Warning> otherRounding() {
        return Optional.ofNullable(setup.plan().get(ROUNDING))
                .filter(fused -> Boolean.parseBoolean(fused) != MultiplyAdd.isFused())
                .map(
                        fused -> new Warning(
                                "other_rounding",
                                "The run began on a processor " + (MultiplyAdd.isFused() ? "without" : "with")
                                        + " fused multiply-add, and this one rounds otherwise. Its further draws are of the same posterior, but not the same bytes as those of an undisturbed run."));
    }

    /** Refuses to go on with a restored run whose model is not at hand, or no longer gives what its method needs. */
    public void requireRunnable() {
        Outside.requireClass(problem.experiment());
        requireServed(problem, choices, plan);
    }

    private static void requireServed(Problem problem, Plan choices, RunPlan plan) {
        try {
            Methods.requireServed(choices, plan.setting());
        } catch (Refusal refusal) {
            throw refused(problem, refusal);
        }
    }

    private static RuntimeException refused(Problem problem, Refusal refusal) {
        return problem.experiment().settings().bad(refusal.key(), String.valueOf(refusal.getMessage()));
    }

    private static RunPlan plan(
            Problem problem, NamedArrays basis, Target target, Plan choices, Optional<Surrogates.Donor> donor) {
        Sampling sampling = problem.sampling();
        Setting setting = Setting.of(target, choices.chains(), sampling.seed(), sampling.walk());
        // A parallel stream runs in the pool of the thread that starts it, which here is the actors'.
        Methods.Context context = new Methods.Context(
                choices,
                setting,
                common -> new PickleSetting(
                        common,
                        request(problem, target, donor).pickle().orElseThrow(),
                        problem.fieldPrior().source(basis, common.path()).orElseThrow(),
                        (count, task) -> IntStream.range(0, count).parallel().forEach(task)));
        try {
            return new RunPlan(
                    setting,
                    Surrogates.method(problem, context, donor),
                    sampling.stop(),
                    sampling.thin(),
                    sampling.timeLimit());
        } catch (Refusal refusal) {
            throw refused(problem, refusal);
        }
    }

    private static Optional<TailCompletion> tail(Problem problem, NamedArrays basis, Target target) {
        Field field = target.fields().get(0);
        return problem.fieldPrior()
                .withTail(basis)
                .map(wide -> new TailCompletion(
                        target.layout(), target.with(new Field(field.name(), wide, field.transform()))));
    }

    public Inversion with(Setup otherSetup, RunPlan otherPlan) {
        return new Inversion(inputs, otherSetup, problem, choices, otherPlan, tail);
    }

    public Target target() {
        return plan.setting().target();
    }

    public Layout layout() {
        return target().layout();
    }

    /** A problem file states one data set. */
    public Dataset data() {
        return target().datasets().get(0);
    }

    public Supplier<ForwardModel> models() {
        return data().models();
    }

    /** A problem file states one field. This is it without any tail. */
    public Field field() {
        return target().fields().get(0);
    }

    /** The rows of a draw that users are given, in order: the parameters, then ξ, then any η. */
    public int[] reportedRows() {
        Layout layout = layout();
        return Stream.of(
                        Arrays.stream(layout.parameterRows()),
                        IntStream.range(0, layout.modes()),
                        IntStream.range(layout.dimension() - layout.stateRows(), layout.dimension()))
                .flatMapToInt(some -> some)
                .toArray();
    }

    /** The posterior whose basis the fields are in: with the tail, if there is one. */
    public Target ofFields() {
        return tail.map(TailCompletion::wide).orElse(target());
    }

    /** Draws in the layout of {@link #ofFields}. */
    public double[][] completed(double[][] draws, Parallel parallel) {
        return tail.map(completion -> completion.complete(draws, plan.setting().seed(), parallel))
                .orElse(draws);
    }

    /** The rows of data that the likelihood counts, or would without {@code prior_only}. */
    public int observations() {
        return target().observations().fitted().length;
    }

    /** The priors, and any scheme, that Sonde chose because the problem left them out, by key. */
    public Map<String, String> defaultPriors() {
        Map<String, String> priors =
                new LinkedHashMap<>(problem.experiment().settings().chosen());
        priors.keySet()
                .removeIf(key -> !key.startsWith("prior.") && !key.startsWith("noise.") && !key.equals("model.scheme"));
        return priors;
    }
}
