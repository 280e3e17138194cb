package sonde.engine.results;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.Preflight;
import sonde.formats.problem.Experiment;
import sonde.inference.Parallel;
import sonde.inference.RandomStream;
import sonde.inference.Warning;
import sonde.inference.sampling.Report;

/**
 * What only a finished run's results can show, since it takes the field's cells or solves of the model.
 *
 * @param misfits the faults of the fit; nothing if it cannot be judged
 */
record Findings(Optional<List<Warning>> misfits, List<Warning> others) {
    static Findings of(Results results, Parallel parallel) {
        if (results.inversion().traits().modeOnly()) {
            return new Findings(Optional.empty(), List.of());
        }
        List<Optional<List<Warning>>> misfits =
                results.byDataset().stream().map(Findings::misfits).toList();
        List<Warning> others = new ArrayList<>();
        for (Results part : results.byDataset()) {
            Experiment experiment = part.inversion().problem().experiment();
            FitChecks.onHeldOut(experiment.data(), part.solved())
                    .ifPresent(warning -> others.add(Preflight.about(experiment.dataName(), warning)));
        }
        results.catalogue().flatMap(Catalogue::onBounds).ifPresent(others::add);
        for (Results part : results.byField()) {
            String name = part.inversion().problem().experiment().fieldName();
            Stream.concat(
                            new PriorChecks(part.snapshot())
                                            .bySolving(
                                                    results.draws().densest(),
                                                    part.solved().rmsMisfit(),
                                                    parallel)
                                            .stream(),
                            FieldSummary.unsettledMeans(part.snapshot(), part.field()).stream())
                    .forEach(warning -> others.add(Preflight.about(name, warning)));
        }
        return new Findings(
                Optional.of(misfits.stream()
                                .flatMap(Optional::stream)
                                .flatMap(List::stream)
                                .toList())
                        .filter(any -> misfits.stream().anyMatch(Optional::isPresent)),
                others);
    }

    /** Of the data set in view. */
    private static Optional<List<Warning>> misfits(Results results) {
        Inversion inversion = results.inversion();
        Experiment experiment = inversion.problem().experiment();
        Report report = results.snapshot().report();
        // The residuals of a poor approximation show its own error, and nothing of the model's or the noise's.
        if (inversion.data().observations().fitted().length == 0
                || report.warnings().stream().anyMatch(warning -> warning.code().equals(Report.NOT_GAUSSIAN))) {
            return Optional.empty();
        }
        // The draws of an approximation scatter about the data more than the posterior's would.
        boolean exact = inversion.traits().exact();
        if (!exact && report.detail(Report.Approximation.class).isEmpty()) {
            return FitChecks.onRelaxedEquations(experiment.data(), results.solved())
                    .map(List::of);
        }
        return results.solved()
                .residuals(
                        inversion.data().noise().predictive(inversion.layout()),
                        inversion.plan().setting().random(RandomStream.Purpose.RESULTS, 7),
                        !exact)
                .map(residuals ->
                        FitChecks.of(experiment, inversion.data(), results.solved(), residuals, exact).stream()
                                .map(warning -> Preflight.about(experiment.dataName(), warning))
                                .toList());
    }

    void putInto(ObjectNode summary) {
        misfits.ifPresent(faults -> {
            summary.put("fits", faults.isEmpty());
            faults.forEach(fault -> Summary.withWarning(summary, fault));
        });
        others.forEach(warning -> Summary.withWarning(summary, warning));
        Verdict.putInto(summary);
    }
}
