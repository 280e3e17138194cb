package sonde.engine;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.api.ForwardModel;
import sonde.api.Residuals;
import sonde.formats.problem.KrigedField;
import sonde.formats.problem.PickleSection;
import sonde.formats.problem.Problem;
import sonde.formats.results.Json;
import sonde.inference.Figures;
import sonde.inference.NamedArrays;
import sonde.inference.Warning;
import sonde.inference.kriging.Expansion;
import sonde.inference.pickle.PickleMethod;
import sonde.inference.pickle.PickleOptions;
import sonde.inference.pickle.PickleSetting;
import sonde.inference.pickle.PickleState;
import sonde.inference.pickle.Variant;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.StopRule;
import sonde.protocol.StopReason;

/** Assembles the methods pickle, rpickle and pickle-hmc, and says what their runs found. */
final class Pickles {
    private Pickles() {}

    /** With rows for the model's state, if the method samples that too. */
    static Posterior posterior(Problem problem, NamedArrays derived) {
        Posterior posterior = problem.posterior(derived);
        return PickleSection.options(problem.experiment(), posterior.modes())
                .map(options -> posterior.withStateRows(options.stateModes()))
                .orElse(posterior);
    }

    /** Nothing for any other method. */
    static Optional<Method> method(
            Problem problem, NamedArrays derived, Methods.Setting setting, Supplier<ForwardModel> models) {
        // A parallel stream runs in the pool of the thread that starts it, which here is the actors'.
        return PickleSection.options(problem.experiment(), setting.posterior().modes())
                .map(options -> new PickleMethod(new PickleSetting(
                        setting,
                        options,
                        ((KrigedField) problem.fieldPrior()).source(derived, setting.path()),
                        () -> (Residuals) models.get(),
                        (count, task) -> IntStream.range(0, count).parallel().forEach(task))));
    }

    private static Optional<PickleOptions> options(Snapshot snapshot) {
        return PickleSection.options(
                snapshot.inversion().problem().experiment(),
                snapshot.inversion().posterior().modes());
    }

    /** Nothing for any other method, or before the state has its prior. */
    static Optional<PickleState> state(Snapshot snapshot) {
        return Optional.of(new PickleState(snapshot.checkpoint().method()))
                .filter(state -> snapshot.inversion().posterior().stateRows() > 0
                        && state.state().isPresent());
    }

    /** Those of the model that are made outside the stages. */
    static long evaluations(Snapshot snapshot) {
        return state(snapshot).map(PickleState::evaluations).orElse(0L);
    }

    /** Adds {@code fitted} and {@code pickle} to a summary. */
    static void describe(Snapshot snapshot, ObjectNode summary) {
        Inversion inversion = snapshot.inversion();
        ObjectNode fitted = summary.putObject("fitted");
        if (inversion.problem().fieldPrior() instanceof KrigedField kriged) {
            kriged.fitted(inversion.setup().basis()).forEach(fitted::put);
        }
        summary.putNull("pickle");
        options(snapshot).ifPresent(options -> {
            PickleState state = new PickleState(snapshot.checkpoint().method());
            ArrayNode heldOut = summary.put("approximate", true)
                    .putObject("pickle")
                    .put("residual_variance", Json.number(state.residualVariance()))
                    .put("state_modes", options.stateModes())
                    .put(
                            "state_captured_variance",
                            state.state().map(Expansion::captured).orElse(null))
                    .put("prior_runs", options.priorRuns())
                    .put("metropolized", options.metropolize())
                    .put("condition_number", Json.number(state.conditionNumber()))
                    .put("failed_optimisations", failures(snapshot))
                    .putArray("held_out");
            if (Double.isFinite(state.residualVariance())) {
                state.heldOut()
                        .forEach((variance, score) -> heldOut.addObject()
                                .put("residual_variance", variance)
                                .put("lpp", Json.number(score)));
            }
            if (options.independent()) {
                summary.putNull("acceptance");
            }
            if (options.variant() == Variant.MODE) {
                Stream.of("min_ess", "min_ess_tail", "multivariate_ess").forEach(summary::putNull);
            }
        });
    }

    private static long failures(Snapshot snapshot) {
        return optimises(snapshot) ? snapshot.checkpoint().tally().unsolvable() : 0;
    }

    /** Whether a rejected evaluation is an optimisation that failed. */
    static boolean optimises(Snapshot snapshot) {
        return options(snapshot)
                .filter(options -> options.variant() != Variant.HAMILTONIAN)
                .isPresent();
    }

    /** On failed optimisations, and on independent draws that are too few. */
    static List<Warning> advice(Snapshot snapshot) {
        List<Warning> warnings = new ArrayList<>();
        if (failures(snapshot) > 0) {
            warnings.add(
                    new Warning(
                            "failed_optimisations",
                            Figures.count(failures(snapshot)) + " optimisations did not converge, beside "
                                    + Figures.count(snapshot.steps() * snapshot.chains())
                                    + " draws, and were left out. If they are many, the bands are too narrow; raise sampler.residual_variance."));
        }
        StopRule rule = snapshot.inversion().plan().stop();
        Optional<StopReason> reason = snapshot.checkpoint().stopReason();
        if (rule.independent() && reason.isPresent() && !snapshot.converged()) {
            warnings.add(new Warning(
                    "not_converged",
                    reason.get() == StopReason.TIME
                            ? "The time limit stopped the run before its end. Go on with 'sonde resume'."
                            : "There are " + Figures.count(snapshot.storedDraws())
                                    + " independent draws, where stop.ess wants " + Figures.full(rule.ess())
                                    + ", so a mean is in doubt by "
                                    + Figures.percent(1 / Math.sqrt((double) snapshot.storedDraws()))
                                    + " of its sd. Go on with 'sonde resume' and a higher stop.draws."));
        }
        return warnings;
    }
}
