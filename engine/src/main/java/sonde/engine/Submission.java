package sonde.engine;

import java.util.List;
import java.util.function.Consumer;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.Problem;
import sonde.formats.problem.SurrogateSection;
import sonde.inference.sampling.StopRule;
import sonde.inference.surrogate.SparseGrid;
import sonde.inference.surrogate.SurrogateOptions;
import sonde.protocol.Inputs;

/**
 * A problem that is fit to queue: checked as far as it can be without its basis, which may take a minute to build.
 *
 * @param inputs the problem and just those files that it names; what "auto" means is settled when it starts
 */
public record Submission(Inputs inputs, String title, StopRule stop, Needs needs) {
    /** Variance, length, mean, noise and the like, beside the modes in a draw. */
    private static final int PARAMETERS = 8;
    /** About how many terms the expansion of the prior's covariance has. */
    private static final int EXPANSION_TERMS = 128;
    /** About how many copies of a sparse grid's solves its projection holds. */
    private static final int GRID_COPIES = 6;
    /** About how many sets of predictions the results hold at once. */
    private static final int PREDICTIONS_HELD = 2000;

    /**
     * What a problem asks of the machine that runs it.
     *
     * @param model the model's kind
     * @param memoryBytes a generous estimate of the heap that the run takes at its largest
     */
    public record Needs(String model, long memoryBytes) {}

    /** Reads a problem. The gate may throw, and is asked before the model is prepared. */
    public static Submission read(ProblemFiles files, Consumer<Needs> gate) {
        ProblemFiles.Opened opened = files.open();
        Experiment experiment = opened.experiment();
        Problem problem = Problem.read(experiment);
        Needs needs = new Needs(experiment.model().kind(), memoryBytes(problem));
        gate.accept(needs);
        if (files.upload().isPresent()) {
            // This refuses a surrogate from another run's folder now, and not when the run's turn comes.
            Surrogates.donor(files, experiment.settings());
        }
        Models.prepare(experiment, warning -> {});
        return new Submission(
                new Inputs(opened.problem(), opened.files(), opened.overrides(), List.of()),
                problem.title(),
                problem.sampling().stop(),
                needs);
    }

    private static long memoryBytes(Problem problem) {
        double cells = problem.experiment().domain().count();
        double rows = problem.experiment().data().rows();
        double modes = Math.min(problem.truncation().most(), cells);
        double width = modes + PARAMETERS;
        double kept = Math.min(modes + problem.truncation().tail(), cells);
        double basis = cells * cells / 2 + 8 * cells * kept + EXPANSION_TERMS * kept * kept / 2;
        SurrogateSection surrogate = problem.sampling().surrogate();
        boolean chaos = surrogate.kind() == SurrogateOptions.Kind.CHAOS
                || problem.experiment().settings().isSet("surrogate.level");
        double grid = chaos ? GRID_COPIES * rows * SparseGrid.size((int) modes + 1, surrogate.level()) : 0;
        double chains = problem.sampling().chains() * (modes * modes + 4 * (cells + rows));
        // The cap that Draws keeps to; whoever watches the run holds a second copy.
        double draws = 2
                * Math.max(
                        Math.min(0x1p17 * width, 0x1p24),
                        8 * problem.sampling().stop().ess() * width);
        return (long) (Double.BYTES * (basis + grid + chains + draws + rows * (cells + PREDICTIONS_HELD)));
    }
}
