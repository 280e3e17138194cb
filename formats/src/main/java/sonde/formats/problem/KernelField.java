package sonde.formats.problem;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.NamedArrays;
import sonde.inference.Warning;
import sonde.inference.distribution.Distribution;
import sonde.inference.field.Domain;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Parameter;
import sonde.inference.prior.Basis;
import sonde.inference.prior.GaussianField;
import sonde.inference.prior.KernelPrior;
import sonde.inference.prior.Measurements;
import sonde.inference.prior.Trend;
import sonde.inference.prior.Truncation;

/** The prior of a field under a kernel whose variance and lengths are fixed or inferred. */
public record KernelField(
        Domain domain, KernelPrior prior, Trend trend, Measurements measurements, Truncation truncation)
        implements PriorSpec {
    @Override
    public NamedArrays derive(KernelPath path, Consumer<Warning> warnings) {
        return Basis.of(domain, prior, truncation, path).toArrays();
    }

    @Override
    public GaussianField sampled(NamedArrays derived) {
        Basis whole = Basis.fromArrays(derived);
        return in(whole.leading(truncation.sampledOf(whole.shares())));
    }

    @Override
    public Optional<GaussianField> withTail(NamedArrays derived) {
        return Optional.of(Basis.fromArrays(derived))
                .filter(whole -> whole.modes() > truncation.sampledOf(whole.shares()))
                .map(this::in);
    }

    private GaussianField in(Basis basis) {
        return GaussianField.of(basis, prior.variance(), lengths(), trend, measurements);
    }

    private List<Parameter> lengths() {
        List<Distribution> lengths = prior.lengths();
        return IntStream.range(0, lengths.size())
                .mapToObj(axis -> new Parameter(
                        lengths.size() == 1
                                ? "length"
                                : "length_" + domain.axisNames().get(axis),
                        lengths.get(axis)))
                .toList();
    }

    /** Exact eigenpairs take all pairs of cells, and some 128 terms of the expansion of the covariance. */
    @Override
    public Size size(double cells, double fewest, double most) {
        return Basis.takesAllPairs(domain, prior)
                ? new Size(
                        "field.modes",
                        "lower field.modes",
                        cells * fewest,
                        cells * cells / 2 + 8 * cells * most + 64 * most * most)
                : new Size("field.modes", "lower field.modes", fewest * fewest, 64 * cells + 16 * most * most);
    }

    @Override
    public String label() {
        return prior.kernel().label();
    }

    @Override
    public Map<String, String> parameters(NamedArrays derived) {
        Map<String, String> texts = new LinkedHashMap<>();
        texts.put("variance", prior.variance().toString());
        Stream.concat(lengths().stream(), trend.terms().stream().map(Trend.Term::size))
                .forEach(parameter ->
                        texts.put(parameter.name(), parameter.prior().toString()));
        return texts;
    }
}
