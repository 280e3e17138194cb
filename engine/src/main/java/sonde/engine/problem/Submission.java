package sonde.engine.problem;

import java.util.List;
import java.util.function.Consumer;
import sonde.formats.problem.JointProblem;
import sonde.formats.problem.Outline;
import sonde.formats.problem.Problem;
import sonde.inference.sampling.StopRule;
import sonde.protocol.Inputs;

/**
 * A problem that is fit to queue: checked as far as it can be without its basis, which may take a minute to build.
 *
 * @param inputs the problem and just those files that it names; what "auto" means is settled when it starts
 */
public record Submission(Inputs inputs, String title, StopRule stop, Needs needs) {
    /**
     * What a problem asks of the machine that runs it.
     *
     * @param model the kinds of its models, with commas between
     * @param memoryBytes a generous estimate of the heap that the run takes at its largest
     */
    public record Needs(String model, long memoryBytes) {}

    /** Reads a problem. The gate may throw, and is asked before the model is prepared. */
    public static Submission read(ProblemFiles files, Consumer<Needs> gate) {
        ProblemFiles.Opened opened = files.open();
        Outline outline = opened.outline();
        List<Problem> parts = JointProblem.read(outline).parts();
        Problem problem = parts.get(0);
        Needs needs = new Needs(
                outline.kinds(),
                parts.stream()
                        .mapToLong(part -> new Footprint(part).generousBytes())
                        .sum());
        gate.accept(needs);
        if (files.upload().isPresent()) {
            // This refuses a surrogate from another run's folder now, and not when the run's turn comes.
            Surrogates.donor(files, outline.settings());
        }
        Models.prepare(outline, warning -> {});
        return new Submission(
                new Inputs(opened.problem(), opened.files(), opened.overrides(), List.of()),
                problem.title(),
                problem.sampling().stop(),
                needs);
    }
}
