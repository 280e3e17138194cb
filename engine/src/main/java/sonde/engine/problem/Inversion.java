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
import sonde.formats.problem.JointProblem;
import sonde.formats.problem.Keys;
import sonde.formats.problem.Outline;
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
import sonde.inference.sampling.StopRule;
import sonde.inference.sampling.Traits;
import sonde.protocol.Inputs;
import sonde.protocol.Setup;

/**
 * A problem that is ready to sample, whether just read or restored from a run.
 *
 * @param setup the basis, the plan, and the warnings from before sampling
 * @param problem the field and the data set that are in view: the first data set and its field, unless {@link #byField} or
 *     {@link #byDataset} has picked others. The plan and the target are always those of the whole.
 * @param choices all that was chosen of the method
 * @param tail the way to complete draws, if {@code field.tail_modes} asks for it
 */
public record Inversion(
        Inputs inputs,
        Setup setup,
        JointProblem whole,
        Problem problem,
        Plan choices,
        RunPlan plan,
        Optional<TailCompletion> tail) {
    /** The key of the stored plan that says how the run's first processor rounded. */
    private static final String ROUNDING = "fused_multiply_add";
    /** Reads and checks a problem, and builds its basis. It writes nothing. */
    public static Inversion prepare(ProblemFiles files) {
        return prepare(files, files.open());
    }

    /** For a problem that has been opened already. */
    public static Inversion prepare(ProblemFiles files, ProblemFiles.Opened opened) {
        Outline outline = opened.outline();
        Settings settings = outline.settings();
        Stream.concat(outline.fields().stream(), outline.datasets().stream()).forEach(Footprint::requireRoom);
        List<Warning> warnings = new ArrayList<>();
        outline.datasets().forEach(each -> warnings.addAll(each.data().warnings()));
        List<Supplier<ForwardModel>> models = Models.prepare(outline, warnings::add);
        Optional<Surrogates.Donor> donor = Surrogates.donor(files, settings);
        PickleSection.resolve(outline, models.get(0).get());
        JointProblem stated = JointProblem.read(outline);
        stated.parts()
                .forEach(part ->
                        new Footprint(part).requireRoom(Runtime.getRuntime().maxMemory()));
        stated.parts().stream()
                .flatMap(part -> part.warnings().stream())
                .distinct()
                .forEach(warnings::add);
        NamedArrays basis = stated.derive(KernelPath.best(), warnings::add);
        chooseCosts(outline, models);
        if (stated.parts().size() == 1 && Pilot.choosesMoreModes(stated.parts().get(0), stated.target(basis, models))) {
            stated = JointProblem.read(outline);
            basis = stated.derive(KernelPath.best(), warning -> {});
        }
        Target target = stated.target(basis, models);
        Plan choices = Planner.plan(target, request(stated, target, donor));
        settings.choose(SurrogateSection.KIND, choices.surrogate()::label);
        settings.choose("sampler.chains", () -> Integer.toString(choices.chains()));
        JointProblem whole = stated.withChoices();
        Problem problem = whole.datasets().get(0);
        RunPlan plan = plan(whole, basis, target, choices, donor);
        requireServed(problem, choices, plan);
        donor.ifPresent(other -> Surrogates.requireCompatible(other, problem, target));
        warnings.addAll(Preflight.warnings(whole, plan));
        Map<String, String> stored = new TreeMap<>(choices.toText());
        stored.put(ROUNDING, Boolean.toString(MultiplyAdd.isFused()));
        return new Inversion(
                opened.inputs(),
                new Setup(Version.current(), basis, warnings, stored),
                whole,
                problem,
                choices,
                plan,
                tail(whole, basis, target));
    }

    private static void chooseCosts(Outline outline, List<Supplier<ForwardModel>> models) {
        for (int k = 0; k < outline.models().size(); k++) {
            Experiment experiment = outline.models().get(k).experiment();
            Supplier<ForwardModel> own = models.get(Math.min(k, models.size() - 1));
            experiment
                    .settings()
                    .choose(
                            "model.cost",
                            () -> Figures.rounded(
                                    models.size() < outline.models().size()
                                            ? Outside.usualCost(experiment)
                                            : own.get() instanceof SolveCost cost ? cost.secondsPerSolve() : 0,
                                    2));
        }
    }

    /** A stored run's problem, in the stored basis. It can be read without its model; see {@link #requireRunnable}. */
    public static Inversion restore(Inputs inputs, Setup setup) {
        JointProblem whole = JointProblem.read(ProblemFiles.restore(inputs));
        NamedArrays basis = setup.basis();
        // The model's warnings were stored with the set-up, and a reused surrogate with the first checkpoint.
        Target target = whole.target(basis, Models.prepare(whole.outline(), warning -> {}));
        Plan choices = Plan.fromText(setup.plan())
                .orElseGet(() -> Planner.released(target, request(whole, target, Optional.empty())));
        return new Inversion(
                inputs,
                setup,
                whole,
                whole.datasets().get(0),
                choices,
                plan(whole, basis, target, choices, Optional.empty()),
                tail(whole, basis, target));
    }

    private static Request request(JointProblem whole, Target target, Optional<Surrogates.Donor> donor) {
        return whole.datasets()
                .get(0)
                .request(target.layout().modes(), Models.isOutside(whole.outline()), donor.map(Surrogates.Donor::kind));
    }

    /** What the problem says of its method. */
    public Request request() {
        return request(whole, target(), Optional.empty());
    }

    public Traits traits() {
        return Methods.traits(request(), choices);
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
        outline().models().forEach(Outside::requireClass);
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
            JointProblem whole, NamedArrays basis, Target target, Plan choices, Optional<Surrogates.Donor> donor) {
        Problem problem = whole.datasets().get(0);
        Sampling sampling = problem.sampling();
        Traits traits = Methods.traits(request(whole, target, donor), choices);
        Setting setting = SolveBudget.setting(problem, target, choices);
        StopRule stop = sampling.stopFor(problem.experiment().settings(), traits);
        // A parallel stream runs in the pool of the thread that starts it, which here is the actors'.
        Methods.Context context = new Methods.Context(
                choices,
                setting,
                common -> new PickleSetting(
                        common,
                        request(whole, target, donor).pickle().orElseThrow(),
                        problem.fieldPrior()
                                .source(JointProblem.derivedFor(problem, basis), common.path())
                                .orElseThrow(),
                        (count, task) -> IntStream.range(0, count).parallel().forEach(task)));
        try {
            return new RunPlan(
                    setting,
                    Surrogates.method(problem, context, donor),
                    choices.rules() == 1 ? stop : stop.strict(choices.chains()),
                    sampling.thin(),
                    sampling.timeLimit());
        } catch (Refusal refusal) {
            throw refused(problem, refusal);
        }
    }

    private static Optional<TailCompletion> tail(JointProblem whole, NamedArrays basis, Target target) {
        return whole.withTails(target, basis).map(wide -> new TailCompletion(target.layout(), wide));
    }

    public Inversion with(Setup otherSetup, RunPlan otherPlan) {
        return new Inversion(inputs, otherSetup, whole, problem, choices, otherPlan, tail);
    }

    private Inversion viewing(Problem part) {
        return new Inversion(inputs, setup, whole, part, choices, plan, tail);
    }

    /** The same, with each field in view in turn. */
    public List<Inversion> byField() {
        return whole.fields().stream().map(this::viewing).toList();
    }

    /** The same, with each data set in view in turn. */
    public List<Inversion> byDataset() {
        return whole.datasets().stream().map(this::viewing).toList();
    }

    /** With the field in view that the user has named, or the only one. */
    public Inversion ofField(Optional<String> name) {
        return byField().get(whole.indexOfField(outline().field(name)));
    }

    /** With the data set in view that the user has named, or the only one. */
    public Inversion ofDataset(Optional<String> name) {
        return byDataset().get(outline().datasets().indexOf(outline().dataset(name)));
    }

    public Outline outline() {
        return whole.outline();
    }

    /** Whether any of the models is the user's own. */
    public boolean isOutside() {
        return Models.isOutside(outline());
    }

    /** What the prior of the field in view derived when the run began. */
    public NamedArrays derived() {
        return JointProblem.derivedFor(problem, setup.basis());
    }

    public Target target() {
        return plan.setting().target();
    }

    public Layout layout() {
        return target().layout();
    }

    /** The data set in view. */
    public Dataset data() {
        return target().dataset(JointProblem.datasetName(problem.experiment()));
    }

    public Supplier<ForwardModel> models() {
        return data().models();
    }

    /** The field in view, without any tail. */
    public Field field() {
        return target().fields().get(whole.indexOfField(problem.experiment()));
    }

    /** The same with its tail, in the layout of {@link #ofFields}. */
    public Field completedField() {
        return ofFields().fields().get(whole.indexOfField(problem.experiment()));
    }

    /** The least share of its prior's variance that any field's modes hold. */
    public double capturedVariance() {
        return target().fields().stream()
                .mapToDouble(field -> field.prior().capturedVariance())
                .min()
                .orElseThrow();
    }

    /** The rows of a draw that users are given, in order: the parameters, then any local ones, then ξ, then any η. */
    public int[] reportedRows() {
        Layout layout = layout();
        return Stream.of(
                        Arrays.stream(layout.parameterRows()),
                        IntStream.range(layout.inputs() - layout.localRows(), layout.inputs()),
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
        Map<String, String> priors = new LinkedHashMap<>(outline().settings().chosen());
        priors.keySet()
                .removeIf(key -> !Keys.unnamed(key)
                        .matches("(prior|noise)\\..*|model\\.(scheme|margin|station_sd_.)|parameters\\..*"));
        return priors;
    }
}
