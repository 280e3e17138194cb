package sonde.formats.problem;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import sonde.inference.Figures;
import sonde.inference.NamedArrays;
import sonde.inference.Warning;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Parameter;
import sonde.inference.prior.Basis;
import sonde.inference.prior.GaussianField;
import sonde.inference.prior.Measurements;
import sonde.inference.prior.Trend;
import sonde.inference.prior.Truncation;

/** The prior under {@code kernel = "independent"}: each cell is an unknown of its own, and there is no length. */
record IndependentField(int cells, Distribution variance, Trend trend, Measurements measurements) implements PriorSpec {
    static final String KERNEL = "independent";

    static boolean isAsked(Settings settings) {
        return settings.text("prior.kernel", "").strip().equalsIgnoreCase(KERNEL);
    }

    /** Refuses the keys that have no meaning here, unless an override of the kernel has displaced them. */
    static Truncation truncation(Settings settings, int cells) {
        Stream.concat(
                        Stream.of("prior.length", "field.modes", "field.capture", "field.tail_modes"),
                        settings.keysUnder("prior.length").stream())
                .filter(key -> settings.isSet(key) && !settings.supersedes("prior.kernel", key))
                .filter(key -> !key.equals("field.modes") || settings.number(key) != cells)
                .findFirst()
                .ifPresent(key -> {
                    throw settings.bad(
                            key,
                            "under the independent kernel each cell is an unknown and there is no length; leave " + key
                                    + " out");
                });
        if (cells > Problem.MAX_MODES) {
            throw settings.bad(
                    "prior.kernel",
                    "the independent kernel takes at most " + Figures.count(Problem.MAX_MODES)
                            + " cells, and the field has " + Figures.count(cells) + "; use fewer");
        }
        return Truncation.modes(cells);
    }

    @Override
    public NamedArrays derive(KernelPath path, Consumer<Warning> warnings) {
        return NamedArrays.empty(1).with("mean_variance", variance.moment(1));
    }

    @Override
    public GaussianField sampled(NamedArrays derived) {
        return GaussianField.of(
                Basis.independent(cells, derived.scalar("mean_variance")),
                variance,
                List.of(new Parameter("length", new Distributions.Fixed(1))),
                trend,
                measurements);
    }

    @Override
    public Size size(double count, double fewest, double most) {
        return new Size("field", "use fewer cells under [field]", count, count);
    }

    @Override
    public String label() {
        return KERNEL;
    }

    @Override
    public Map<String, String> parameters(NamedArrays derived) {
        Map<String, String> texts = new LinkedHashMap<>(Map.of("variance", variance.toString()));
        trend.terms()
                .forEach(term ->
                        texts.put(term.size().name(), term.size().prior().toString()));
        return texts;
    }
}
