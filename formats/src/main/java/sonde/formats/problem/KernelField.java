package sonde.formats.problem;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.NamedArrays;
import sonde.inference.Warning;
import sonde.inference.distribution.Distribution;
import sonde.inference.field.Domain;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.LatentField;
import sonde.inference.posterior.Measurements;
import sonde.inference.posterior.Parameter;
import sonde.inference.posterior.Trend;
import sonde.inference.prior.Basis;
import sonde.inference.prior.KernelPrior;
import sonde.inference.prior.Truncation;

/** The prior of a field under a kernel whose variance and lengths are fixed or inferred. */
public record KernelField(
        Domain domain, KernelPrior prior, Trend trend, Measurements measurements, Truncation truncation)
        implements FieldPrior {
    @Override
    public NamedArrays derive(KernelPath path, Consumer<Warning> warnings) {
        return Basis.of(domain, prior, truncation, path).toArrays();
    }

    @Override
    public LatentField sampled(NamedArrays derived) {
        Basis whole = Basis.fromArrays(derived);
        return in(whole.leading(truncation.sampledOf(whole.shares())));
    }

    @Override
    public Optional<LatentField> withTail(NamedArrays derived) {
        return Optional.of(Basis.fromArrays(derived))
                .filter(whole -> whole.modes() > truncation.sampledOf(whole.shares()))
                .map(this::in);
    }

    private LatentField in(Basis basis) {
        return new LatentField(basis, prior.variance(), lengths(), trend, measurements);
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

    @Override
    public String label() {
        return prior.kernel().label();
    }

    @Override
    public Map<String, String> parameters(NamedArrays derived) {
        Map<String, String> texts = new LinkedHashMap<>();
        texts.put("variance", prior.variance().toString());
        Stream.of(
                        lengths().stream(),
                        Stream.of(new Parameter("mean", trend.mean())),
                        trend.slopes().stream().map(Trend.Slope::parameter))
                .flatMap(Function.identity())
                .forEach(parameter ->
                        texts.put(parameter.name(), parameter.prior().toString()));
        return texts;
    }
}
