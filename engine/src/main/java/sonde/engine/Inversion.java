package sonde.engine;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import sonde.actors.RunPlan;
import sonde.api.ForwardModel;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.Problem;
import sonde.formats.problem.Sampling;
import sonde.inference.Warning;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Posterior;
import sonde.inference.prior.Basis;
import sonde.inference.sampling.Methods;
import sonde.protocol.Inputs;
import sonde.protocol.Setup;
import sonde.storage.StoredRun;

/**
 * A problem that is ready to sample, whether just read or restored from a run.
 *
 * @param setup the basis, and the warnings from before sampling
 */
public record Inversion(Inputs inputs, Setup setup, Problem problem, RunPlan plan) {
    /** Reads and checks a problem, and builds its basis. It writes nothing. */
    public static Inversion prepare(ProblemFiles files) {
        ProblemFiles.Opened opened = files.open();
        Experiment experiment = opened.experiment();
        Problem problem = Problem.read(experiment);
        List<Warning> warnings = new ArrayList<>(experiment.data().warnings());
        Supplier<ForwardModel> models = Models.prepare(experiment, warnings::add);
        Basis basis = Basis.of(experiment.grid().cells(), problem.prior(), problem.truncation(), KernelPath.best());
        RunPlan plan = plan(problem, basis, models);
        warnings.addAll(Preflight.warnings(problem, plan));
        return new Inversion(opened.inputs(), new Setup(Version.current(), basis.toArrays(), warnings), problem, plan);
    }

    /** A stored run's problem, with some more overrides, in the stored basis. */
    static Inversion restore(StoredRun run, List<String> overrides) {
        Inputs stored = run.inputs();
        Inputs inputs = new Inputs(
                stored.problem(),
                stored.files(),
                Stream.concat(stored.overrides().stream(), overrides.stream()).toList(),
                stored.defaults());
        Setup setup = run.setup();
        Problem problem = Problem.read(ProblemFiles.restore(inputs));
        // The model's warnings were stored with the set-up.
        Supplier<ForwardModel> models = Models.prepare(problem.experiment(), warning -> {});
        return new Inversion(inputs, setup, problem, plan(problem, Basis.fromArrays(setup.basis()), models));
    }

    private static RunPlan plan(Problem problem, Basis basis, Supplier<ForwardModel> models) {
        Sampling sampling = problem.sampling();
        Methods.Setting setting =
                new Methods.Setting(problem.posterior(basis), sampling.chains(), sampling.seed(), KernelPath.best());
        return new RunPlan(
                setting,
                Methods.create(sampling.method(), setting),
                models,
                sampling.stop(),
                sampling.thin(),
                sampling.timeLimit());
    }

    public Posterior posterior() {
        return plan.setting().posterior();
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
