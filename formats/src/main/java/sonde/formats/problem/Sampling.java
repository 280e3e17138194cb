package sonde.formats.problem;

import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import sonde.inference.Figures;
import sonde.inference.plan.Methods;
import sonde.inference.sampling.SamplerOptions;
import sonde.inference.sampling.StopRule;
import sonde.inference.sampling.Traits;

/**
 * {@code [sampler]}, {@code [surrogate]} and {@code [stop]}.
 *
 * @param chains as stated, or as the run's plan has since chosen; until then, a number that serves for checks
 * @param thin nothing for a stride that widens as the run grows
 * @param timeLimit for each invocation
 */
public record Sampling(
        String method,
        int chains,
        OptionalInt temperatures,
        long seed,
        OptionalLong thin,
        boolean priorOnly,
        SamplerOptions walk,
        SurrogateSection surrogate,
        StopRule stop,
        Optional<Duration> timeLimit) {
    public static final String SOLVES = "stop.solves";

    private static final int USUAL_CHAINS = 32;
    private static final int MAX_TEMPERATURES = 64;
    private static final String DRAWS = "stop.draws";

    private static final int MAX_CHAINS = 1024;
    private static final long MAX_STEPS = 1_000_000_000_000L;
    private static final long DEFAULT_MAX_STEPS = 100_000;
    private static final int MAX_WARM_UP = 100_000_000;
    private static final int MIN_INTERVAL = 10;
    private static final int MAX_ESS = 1_000_000;
    private static final Pattern TIME_PART = Pattern.compile("\\G\\s*(\\d+(?:\\.\\d+)?)\\s*(d|h|min|m|s)");

    static Sampling read(Settings settings) {
        settings.choose("sampler.method", () -> Methods.AUTO);

        int chains =
                settings.isSet("sampler.chains") ? (int) settings.whole("sampler.chains", 1, MAX_CHAINS) : USUAL_CHAINS;
        String method = settings.choice("sampler.method", Methods.names(), name -> name);
        Sampling sampling = new Sampling(
                method,
                chains,
                settings.isSet("sampler.temperatures")
                        ? OptionalInt.of((int) settings.whole("sampler.temperatures", 1, MAX_TEMPERATURES))
                        : OptionalInt.empty(),
                seedOf(settings),
                settings.isSet("sampler.thin")
                        ? OptionalLong.of(settings.whole("sampler.thin", 1, 1_000_000))
                        : OptionalLong.empty(),
                settings.flag("sampler.prior_only", false),
                walk(settings),
                SurrogateSection.read(settings),
                counted(stopRule(settings), settings, Methods.traits(method), chains),
                Optional.of("stop.time").filter(settings::isSet).map(key -> duration(settings, key)));
        if (sampling.thin().orElse(1) > sampling.stop().lastStep()) {
            throw settings.bad(
                    "sampler.thin",
                    "sampler.thin is more than the "
                            + Figures.count(sampling.stop().lastStep()) + " steps allowed, so no draw would be kept");
        }
        return sampling;
    }

    /** The stop rule for the method that {@code auto} has turned out to be. */
    public StopRule stopFor(Settings settings, Traits traits) {
        return counted(stopRule(settings), settings, traits, chains);
    }

    public static long seedOf(Settings settings) {
        return settings.isSet("sampler.seed") ? settings.whole("sampler.seed", 0, Long.MAX_VALUE) : 1;
    }

    private static SamplerOptions walk(Settings settings) {
        Function<String, OptionalDouble> number =
                key -> settings.isSet(key) ? OptionalDouble.of(settings.number(key)) : OptionalDouble.empty();
        if (settings.number("sampler.step_size", 1) <= 0) {
            throw settings.bad("sampler.step_size", "sampler.step_size must be positive");
        }
        boolean interval = settings.isSet("sampler.adapt") && settings.isNumber("sampler.adapt");
        return new SamplerOptions(
                settings.isSet("sampler.warmup")
                        ? OptionalInt.of((int) settings.whole("sampler.warmup", 0, MAX_WARM_UP))
                        : OptionalInt.empty(),
                number.apply("sampler.step_size"),
                interval || settings.flag("sampler.adapt", true),
                interval
                        ? OptionalInt.of((int) settings.whole("sampler.adapt", MIN_INTERVAL, MAX_WARM_UP))
                        : OptionalInt.empty(),
                number.apply("sampler.start"),
                settings.isSet(SOLVES) ? OptionalLong.of(settings.whole(SOLVES, 1, MAX_STEPS)) : OptionalLong.empty());
    }

    private static StopRule stopRule(Settings settings) {
        double ess = settings.number("stop.ess", 1000);
        if (ess < 1 || ess > MAX_ESS) {
            throw settings.bad("stop.ess", "stop.ess must be from 1 to " + Figures.count(MAX_ESS));
        }
        double rhat = settings.number("stop.rhat", 1.01);
        if (rhat <= 1) {
            throw settings.bad("stop.rhat", "stop.rhat must be above 1; the usual choice is 1.01");
        }
        // An override that asks for an effective sample displaces a fixed length.
        boolean fixed = settings.isSet("stop.steps")
                && !settings.supersedes("stop.ess", "stop.steps")
                && !settings.supersedes("stop.rhat", "stop.steps");
        return new StopRule(
                ess,
                rhat,
                fixed ? settings.whole("stop.steps", 1, MAX_STEPS) : 0,
                settings.isSet("stop.max_steps") ? settings.whole("stop.max_steps", 1, MAX_STEPS) : DEFAULT_MAX_STEPS);
    }

    /** Nothing unless {@code stop.draws} is what counts. */
    static OptionalLong draws(Settings settings) {
        boolean counts = settings.either(DRAWS, "stop.steps").equals(Optional.of(DRAWS))
                && !settings.supersedes("stop.ess", DRAWS)
                && !settings.supersedes("stop.rhat", DRAWS);
        return counts ? OptionalLong.of(settings.whole(DRAWS, 1, MAX_STEPS)) : OptionalLong.empty();
    }

    /** A rule with {@code stop.draws} shared among the chains. Independent draws always stop at a count. */
    private static StopRule counted(StopRule rule, Settings settings, Traits traits, int chains) {
        if (traits.modeOnly()) {
            return new StopRule(1, rule.rhat(), 1, 1, true);
        }
        boolean independent = !traits.markov() && !PickleSection.metropolizes(settings);
        long draws = draws(settings).orElse(independent && !rule.fixedLength() ? (long) Math.ceil(rule.ess()) : 0);
        return new StopRule(
                rule.ess(),
                rule.rhat(),
                draws > 0 ? (draws + chains - 1) / chains : rule.steps(),
                rule.maxSteps(),
                independent);
    }

    /** A time with its unit, such as "2h30m". */
    public static Duration duration(Settings settings, String key) {
        String text = settings.text(key).strip().toLowerCase(Locale.ROOT);
        Matcher part = TIME_PART.matcher(text);
        double seconds = 0;
        int end = 0;
        while (part.find()) {
            seconds += Double.parseDouble(part.group(1))
                    * switch (part.group(2)) {
                        case "d" -> 86_400;
                        case "h" -> 3600;
                        case "s" -> 1;
                        default -> 60;
                    };
            end = part.end();
        }
        if (end < text.length() || seconds <= 0) {
            throw settings.bad(
                    key,
                    key + " must be a time with its unit, such as \"90s\", \"45m\", \"2h30m\" or \"1d\", not '" + text
                            + "'");
        }
        return Duration.ofNanos((long) (seconds * 1e9));
    }
}
