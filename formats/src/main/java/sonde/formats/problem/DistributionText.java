package sonde.formats.problem;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import sonde.inference.Figures;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.posterior.NoiseShape;

/** Reads a prior as a problem file writes it. */
final class DistributionText {
    private static final Pattern NUMBER = Pattern.compile("[-+]?(?:\\d++\\.?+\\d*+|\\.\\d++)(?:[eE][-+]?\\d++)?");
    private static final Pattern CALL = Pattern.compile("([a-z_ -]++)\\((.*)\\)");
    private static final int MAX_FREEDOM = 1000;
    private static final List<Family> FAMILIES = List.of(
            new Family("uniform", "low, high", a -> new Distributions.Uniform(a[0], a[1])),
            new Family("log-uniform", "low, high", a -> new Distributions.LogUniform(a[0], a[1])),
            new Family("normal", "mean, sd", a -> new Distributions.Normal(a[0], a[1])),
            new Family(
                    "log-normal",
                    "log mean, log sd",
                    a -> new Distributions.LogNormal(new Distributions.Normal(a[0], a[1]))),
            new Family("half-normal", "scale", a -> new Distributions.HalfNormal(a[0])),
            new Family("gamma", "shape, rate", a -> new Distributions.Gamma(a[0], a[1])),
            new Family(
                    "inverse-gamma",
                    "shape, scale",
                    a -> new Distributions.InverseGamma(new Distributions.Gamma(a[0], a[1]))));

    private record Family(String name, String arguments, Function<double[], Distribution> create) {
        String signature() {
            return name + "(" + arguments + ")";
        }
    }

    private DistributionText() {}

    /** A finite decimal number, perhaps with Fortran's exponent; Java's own parser would also take "1f" and "NaN". */
    static OptionalDouble number(String text) {
        String bare = text.strip().replace('D', 'e').replace('d', 'e');
        return NUMBER.matcher(bare).matches() && Double.isFinite(Double.parseDouble(bare))
                ? OptionalDouble.of(Double.parseDouble(bare))
                : OptionalDouble.empty();
    }

    /** The prior of a parameter that may take any sign. */
    static Distribution real(Settings settings, String key) {
        Distribution prior = read(settings, key);
        if (!prior.proper()) {
            throw settings.bad(
                    key,
                    key
                            + " cannot be jeffreys, which is improper and only for the noise; try a wide log-uniform(low, high)");
        }
        return prior;
    }

    static Distribution positive(Settings settings, String key) {
        return requirePositive(settings, key, real(settings, key));
    }

    /** As {@link #positive}, but it may be jeffreys. */
    static Distribution noise(Settings settings, String key) {
        return requirePositive(settings, key, read(settings, key));
    }

    /** The distribution of the noise itself. */
    static NoiseShape shape(Settings settings, String key) {
        String text = settings.text(key).toLowerCase(Locale.ROOT).replaceAll("[_ ]", "");
        if (text.equals("normal") || text.equals("gaussian")) {
            return NoiseShape.GAUSSIAN;
        }
        Matcher call = CALL.matcher(text);
        double freedom = call.matches() && call.group(1).replace("-", "").equals("studentt")
                ? number(call.group(2)).orElse(0)
                : 0;
        if (freedom < 1 || freedom > MAX_FREEDOM) {
            throw settings.bad(
                    key,
                    key + " must be \"normal\", or a Student-t of 1 to " + Figures.count(MAX_FREEDOM)
                            + " degrees of freedom such as \"student-t(4)\", not '" + settings.text(key) + "'");
        }
        return new NoiseShape(freedom);
    }

    private static Distribution requirePositive(Settings settings, String key, Distribution prior) {
        if (prior.inferred() ? prior.quantile(0) < 0 : prior.median() <= 0) {
            throw settings.bad(
                    key,
                    key + " must be positive, but " + prior
                            + (prior.inferred()
                                    ? " has mass below zero; try log-normal, half-normal or log-uniform"
                                    : " is not"));
        }
        return prior;
    }

    private static Distribution read(Settings settings, String key) {
        try {
            return parse(settings.text(key));
        } catch (IllegalArgumentException e) {
            throw settings.bad(key, key + " = \"" + settings.text(key) + "\": " + e.getMessage());
        }
    }

    /** Throws {@link IllegalArgumentException} with a sentence for the user. */
    static Distribution parse(String written) {
        String text = written.strip().toLowerCase(Locale.ROOT).replace('−', '-');
        OptionalDouble fixed = number(text);
        if (fixed.isPresent()) {
            return new Distributions.Fixed(fixed.getAsDouble());
        }
        if (text.equals("jeffreys")) {
            return new Distributions.Jeffreys();
        }
        Matcher call = CALL.matcher(text);
        String name = call.matches() ? call.group(1).replaceAll("[_ -]", "") : "";
        Family family = FAMILIES.stream()
                .filter(known -> known.name().replace("-", "").equals(name))
                .findAny()
                .orElseThrow(() -> new IllegalArgumentException("give a number, or one of "
                        + FAMILIES.stream().map(Family::signature).collect(Collectors.joining(", "))));
        String[] arguments = call.group(2).split(",", -1);
        if (arguments.length != family.arguments().split(",", -1).length) {
            throw new IllegalArgumentException("write it as " + family.signature() + ", with decimal points");
        }
        return family.create()
                .apply(Arrays.stream(arguments)
                        .mapToDouble(argument -> number(argument)
                                .orElseThrow(() ->
                                        new IllegalArgumentException("'" + argument.strip() + "' is not a number")))
                        .toArray());
    }
}
