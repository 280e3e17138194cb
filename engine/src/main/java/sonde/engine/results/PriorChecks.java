package sonde.engine.results;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import sonde.engine.problem.DroppedModes;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.Preflight;
import sonde.formats.problem.NoiseSection;
import sonde.inference.Figures;
import sonde.inference.Parallel;
import sonde.inference.RandomStream;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Marginal;
import sonde.inference.diagnostics.Sample;
import sonde.inference.distribution.Distribution;
import sonde.inference.posterior.FieldPrior;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.PriorRoot;
import sonde.inference.posterior.Slot;
import sonde.inference.prior.LayeredField;

/** Whether the truncation of the basis or the end of a prior, and not the data, has decided the answer. */
final class PriorChecks {
    private static final double MIN_CAPTURED = 0.95;

    /** What the dropped modes may do to the data, as a multiple of the noise. */
    private static final double MAX_DROPPED = 0.5;

    /** A posterior presses on its prior when half of it lies in this share of the prior's tail. */
    private static final double TAIL = 0.025;

    /** Or when a twentieth of it lies in this share next to a bound: ten times what the prior puts there. */
    private static final double EDGE = 0.005;

    private static final int WIDEST_DRAWS = 9;

    private final Snapshot snapshot;
    private final Inversion inversion;
    private final Layout layout;
    private final List<Marginal> marginals;

    PriorChecks(Snapshot snapshot) {
        this.snapshot = snapshot;
        this.inversion = snapshot.inversion();
        this.layout = inversion.layout();
        this.marginals = snapshot.convergence().marginals();
    }

    /** The checks that need only the marginals. */
    List<Warning> onMarginals() {
        List<Warning> warnings = new ArrayList<>();
        for (Inversion part : inversion.byField()) {
            new PriorChecks(new Snapshot(part, snapshot.progress()))
                    .onCapturedVariance()
                    .ifPresent(warning -> warnings.add(
                            Preflight.about(part.problem().experiment().fieldName(), warning)));
        }
        Arrays.stream(layout.parameterRows()).forEach(row -> onBounds(row).ifPresent(warnings::add));
        return warnings;
    }

    /** The checks that take a few solves, about some draw of the posterior, for the field in view. */
    List<Warning> bySolving(double[] any, double rmsMisfit, Parallel parallel) {
        double[] draw = any.clone();
        Arrays.stream(layout.parameterRows())
                .filter(row -> row >= layout.inputs())
                .forEach(row -> draw[row] = marginals.get(row).q50());
        return Stream.of(onDroppedModes(draw, parallel), onDefaultSd(draw, rmsMisfit, parallel))
                .flatMap(Optional::stream)
                .toList();
    }

    private Optional<Warning> onCapturedVariance() {
        FieldPrior prior = inversion.completedField().prior();
        if (prior instanceof LayeredField layered) {
            return layered.ownParts()
                    .flatMap(part -> onCapturedVariance(part, "Raise its modes.").stream()
                            .map(warning -> Preflight.about(
                                    part.coefficients().get(0).name().replaceFirst("^xi_", ""), warning)))
                    .findFirst();
        }
        return onCapturedVariance(
                prior, "Raise field.modes" + (prior.isLinear() ? ", or widen the bands with field.tail_modes." : "."));
    }

    private Optional<Warning> onCapturedVariance(FieldPrior prior, String remedy) {
        Layout wide = inversion.ofFields().layout();
        double[] medians = new double[wide.drawWidth()];
        Arrays.stream(layout.parameterRows())
                .forEach(row -> medians[row + wide.modes() - layout.modes()] =
                        marginals.get(row).q50());
        Layout.Span span = wide.span(prior.coefficients().get(0));
        double[] lengths = Slot.valuesOf(span.lengths(), medians, 1, 0);
        double captured = prior.capturedVariance(wide, medians);
        if (!(captured < MIN_CAPTURED)) {
            return Optional.empty();
        }
        return Optional.of(new Warning(
                "truncation",
                (span.coefficients().isWhite()
                                ? "The "
                                : (lengths.length == 1 ? "At the length of " : "At the lengths of ")
                                        + Arrays.stream(lengths)
                                                .mapToObj(Figures::brief)
                                                .collect(Collectors.joining(" and "))
                                        + ", the ")
                        + prior.modes() + " modes hold only " + Figures.percent(captured)
                        + " of the prior variance, so the bands are too narrow. " + remedy + noiseForMoreModes()));
    }

    /** More modes are refused under an improper prior of the noise, once they could fit the data exactly. */
    private String noiseForMoreModes() {
        List<String> keys = inversion.problem().noise().levels().stream()
                .filter(level -> !level.parameter().prior().proper())
                .map(NoiseSection.Level::key)
                .toList();
        boolean fewData =
                inversion.target().groups().stream().anyMatch(group -> group.rows().length <= 4 * layout.inputs());
        return keys.isEmpty() || !fewData
                ? ""
                : " With more modes, also set " + String.join(" and ", keys)
                        + " to \"auto\" or another proper prior: jeffreys needs more observations than modes.";
    }

    private Optional<Warning> onDroppedModes(double[] draw, Parallel parallel) {
        boolean sparing =
                Solver.isDear(inversion.problem()) || (snapshot.surrogate().isPresent() && inversion.isOutside());
        if (sparing || onCapturedVariance().isPresent()) {
            return Optional.empty();
        }
        double error = DroppedModes.errorOverNoise(
                inversion.problem(),
                inversion.field(),
                inversion.plan().setting(),
                draw,
                (target, one) ->
                        Solver.onModel(inversion, target, parallel).solve().apply(new double[][] {one})[0]);
        return Optional.of(new Warning(
                        "truncation",
                        "What the " + inversion.field().prior().modes() + " modes leave out would move the data by "
                                + Figures.rounded(error, 2)
                                + " times the noise, so it is taken for noise or bends the field, and the bands are"
                                + " wrong. Raise field.modes." + noiseForMoreModes()))
                .filter(any -> error > MAX_DROPPED);
    }

    /**
     * Data that vary more than the widest field of the prior could make them are all taken for noise. The field is then flat, so its
     * variance presses on no bound.
     */
    private Optional<Warning> onDefaultSd(double[] draw, double rmsMisfit, Parallel parallel) {
        String chosen = inversion.defaultPriors().get("prior.sd");
        Slot variance = layout.spans().get(0).variance();
        Observations data = inversion.target().observations();
        if (chosen == null
                || inversion.whole().parts().size() > 1
                || inversion.target().hasLocalParameters()
                || !variance.isSampled()
                || !(rmsMisfit > 0.7 * spread(data.values()))) {
            return Optional.empty();
        }
        double[] widest = draw.clone();
        widest[variance.row()] = layout.prior(variance.row()).quantile(1 - EDGE);
        PriorRoot root =
                PriorRoot.source(layout, inversion.plan().setting().path()).apply(widest);
        RandomStream random = new RandomStream(0, RandomStream.Purpose.SETUP, 3);
        double[][] draws = new double[WIDEST_DRAWS][];
        for (int k = 0; k < draws.length; k++) {
            draws[k] = widest.clone();
            System.arraycopy(root.times(random.normals(layout.inputs())), 0, draws[k], 0, layout.modes());
        }
        double reach = Sample.of(
                        Arrays.stream(Solver.of(snapshot, parallel).solve().apply(draws))
                                .filter(data::isSolved)
                                .mapToDouble(this::spread)
                                .toArray())
                .quantile(0.75);
        return Optional.of(new Warning(
                        "default_prior",
                        "The data vary by " + Figures.rounded(spread(data.values()), 2)
                                + ", and nearly all of that is left unexplained. Sonde's default prior.sd, " + chosen
                                + ", lets the field move them by only about " + Figures.rounded(reach, 2)
                                + ", so it may have decided that. Give prior.sd a wider range, or state the noise."))
                .filter(any -> rmsMisfit > reach);
    }

    private double spread(double[] values) {
        return Sample.sd(Arrays.stream(inversion.target().observations().fitted())
                .mapToDouble(row -> values[row])
                .toArray());
    }

    private Optional<Warning> onBounds(int row) {
        Distribution prior = layout.prior(row);
        Marginal marginal = marginals.get(row);
        boolean low = prior.cdf(marginal.q50()) < TAIL
                || (prior.quantile(0) != 0 && Double.isFinite(prior.quantile(0)) && prior.cdf(marginal.q05()) < EDGE);
        boolean high = prior.cdf(marginal.q50()) > 1 - TAIL
                || (Double.isFinite(prior.quantile(1)) && prior.cdf(marginal.q95()) > 1 - EDGE);
        return Optional.of(new Warning(
                        "prior_bound",
                        "The posterior of " + layout.name(row) + " (median " + Figures.brief(marginal.q50())
                                + ") presses on the " + (high ? "upper" : "lower") + " end of its prior, " + prior
                                + ". Widen the prior, unless that limit is known; or check the units."))
                .filter(any -> high || (low && !reachesZero(prior)));
    }

    /** A small value does not press on a prior whose density holds up all the way to zero, as a half-normal's does. */
    private static boolean reachesZero(Distribution prior) {
        return prior.quantile(0) == 0 && prior.logDensity(1e-100 * prior.median()) >= prior.logDensity(prior.median());
    }
}
