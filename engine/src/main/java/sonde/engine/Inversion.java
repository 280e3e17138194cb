package sonde.engine;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.actors.RunPlan;
import sonde.api.Differentiable;
import sonde.api.ForwardModel;
import sonde.api.SolveCost;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.ManyModes;
import sonde.formats.problem.PickleSection;
import sonde.formats.problem.Problem;
import sonde.formats.problem.Sampling;
import sonde.formats.problem.SurrogateSection;
import sonde.inference.NamedArrays;
import sonde.inference.Parallel;
import sonde.inference.Warning;
import sonde.inference.baseline.Baseline;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Posterior;
import sonde.inference.posterior.TailCompletion;
import sonde.inference.sampling.Methods;
import sonde.inference.surrogate.SurrogateOptions;
import sonde.protocol.Inputs;
import sonde.protocol.Setup;

/**
 * A problem that is ready to sample, whether just read or restored from a run.
 *
 * @param setup the basis, and the warnings from before sampling
 * @param tail the way to complete draws, if {@code field.tail_modes} asks for it
 */
public record Inversion(Inputs inputs, Setup setup, Problem problem, RunPlan plan, Optional<TailCompletion> tail) {
    /** Reads and checks a problem, and builds its basis. It writes nothing. */
    public static Inversion prepare(ProblemFiles files) {
        return prepare(files, files.open());
    }

    /** For a problem that has been opened already. */
    static Inversion prepare(ProblemFiles files, ProblemFiles.Opened opened) {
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
        ManyModes.resolve(experiment.settings(), stated.fieldPrior().sampled(basis), Models.isOutside(experiment));
        SurrogateSection.resolve(
                experiment.settings(),
                models.get() instanceof SolveCost cost ? cost.secondsPerSolve() : 0,
                donor.map(Surrogates.Donor::kind));
        Problem problem = stated.withChoices();
        requireGradients(problem, models);
        RunPlan plan = plan(problem, basis, models, donor);
        donor.ifPresent(other ->
                Surrogates.requireCompatible(other, problem, plan.setting().posterior()));
        warnings.addAll(Preflight.warnings(problem, plan));
        return new Inversion(
                opened.inputs(),
                new Setup(Version.current(), basis, warnings),
                problem,
                plan,
                tail(problem, basis, plan));
    }

    /** A stored run's problem, in the stored basis. It can be read without its model; see {@link #requireRunnable}. */
    static Inversion restore(Inputs inputs, Setup setup) {
        Problem problem = Problem.read(ProblemFiles.restore(inputs));
        NamedArrays basis = setup.basis();
        // The model's warnings were stored with the set-up, and a reused surrogate with the first checkpoint.
        RunPlan plan = plan(problem, basis, Models.prepare(problem.experiment(), warning -> {}), Optional.empty());
        return new Inversion(inputs, setup, problem, plan, tail(problem, basis, plan));
    }

    /** Refuses to go on with a restored run whose model is not at hand, or no longer gives what its method needs. */
    void requireRunnable() {
        Outside.requireClass(problem.experiment());
        requireGradients(problem, plan.models());
    }

    private static void requireGradients(Problem problem, Supplier<ForwardModel> models) {
        Sampling sampling = problem.sampling();
        if (Methods.needsGradients(sampling.method())
                && !(models.get() instanceof Differentiable)
                && !sampling.priorOnly()
                && sampling.surrogate().kind() == SurrogateOptions.Kind.NONE) {
            throw problem.experiment()
                    .settings()
                    .bad(
                            "sampler.method",
                            sampling.method()
                                    + " needs gradients, and this model gives none; use transport, or surrogate.kind = \"adaptive\"");
        }
    }

    private static RunPlan plan(
            Problem problem, NamedArrays basis, Supplier<ForwardModel> models, Optional<Surrogates.Donor> donor) {
        Sampling sampling = problem.sampling();
        Posterior posterior = Pickles.posterior(problem, basis);
        boolean gradients = models.get() instanceof Differentiable;
        if (posterior.lengths().size() > 1
                && Arrays.stream(Baseline.values())
                        .anyMatch(walk -> walk.label().equals(sampling.method()))) {
            throw problem.experiment()
                    .settings()
                    .bad(
                            "sampler.method",
                            sampling.method()
                                    + " is for a prior of one length, and this has one for each axis; leave sampler.method out");
        }
        Methods.Setting setting = new Methods.Setting(
                posterior, sampling.chains(), sampling.seed(), KernelPath.best(), sampling.walk(), gradients);
        return new RunPlan(
                setting,
                Temperatures.apply(
                        problem,
                        setting,
                        Pickles.method(problem, basis, setting, models)
                                .orElseGet(() -> Surrogates.method(problem, setting, donor))),
                models,
                sampling.stop(),
                sampling.thin(),
                sampling.timeLimit());
    }

    private static Optional<TailCompletion> tail(Problem problem, NamedArrays basis, RunPlan plan) {
        Posterior sampled = plan.setting().posterior();
        return problem.fieldPrior().withTail(basis).map(wide -> new TailCompletion(sampled, sampled.in(wide)));
    }

    Inversion with(Setup otherSetup, RunPlan otherPlan) {
        return new Inversion(inputs, otherSetup, problem, otherPlan, tail);
    }

    public Posterior posterior() {
        return plan.setting().posterior();
    }

    /** The rows of a draw that users are given, in order: the parameters, then ξ, then any η. */
    public int[] reportedRows() {
        Posterior posterior = posterior();
        return Stream.of(
                        Arrays.stream(posterior.parameterRows()),
                        IntStream.range(0, posterior.modes()),
                        IntStream.range(posterior.dimension() - posterior.stateRows(), posterior.dimension()))
                .flatMapToInt(some -> some)
                .toArray();
    }

    /** The posterior whose basis the fields are in: with the tail, if there is one. */
    Posterior ofFields() {
        return tail.map(TailCompletion::wide).orElse(posterior());
    }

    /** Draws in the layout of {@link #ofFields}. */
    double[][] completed(double[][] draws, Parallel parallel) {
        return tail.map(completion -> completion.complete(draws, plan.setting().seed(), parallel))
                .orElse(draws);
    }

    /** The rows of data that the likelihood counts, or would without {@code prior_only}. */
    public int observations() {
        return posterior().observations().fitted().length;
    }

    /** The priors that Sonde chose because the problem left them out, by key. */
    public Map<String, String> defaultPriors() {
        Map<String, String> priors =
                new LinkedHashMap<>(problem.experiment().settings().chosen());
        priors.keySet().removeIf(key -> !key.startsWith("prior.") && !key.startsWith("noise."));
        return priors;
    }
}
