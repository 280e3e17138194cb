package sonde.formats.problem;

import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;
import sonde.inference.method.surrogate.SparseGrid;
import sonde.inference.method.surrogate.SurrogateOptions;
import sonde.inference.plan.Request;

/**
 * {@code [surrogate]}.
 *
 * @param budget the true solves that the whole run may spend
 * @param reuse the run whose surrogate this one starts from, as the user wrote it
 */
public record SurrogateSection(
        SurrogateOptions.Kind kind, int level, boolean exact, OptionalLong budget, Optional<String> reuse) {
    public static final String KIND = "surrogate.kind";
    public static final String BUDGET = "surrogate.budget";
    public static final String REUSE = "surrogate.reuse";

    private static final int DEFAULT_LEVEL = 3;

    /** Takes the kind of the surrogate that is to be reused, if any. */
    Request.Surrogates request(Settings settings, Optional<SurrogateOptions.Kind> reused) {
        Optional<SurrogateOptions.Kind> implied = settings.isSet("surrogate.level")
                ? Optional.of(SurrogateOptions.Kind.CHAOS)
                : Optional.of(SurrogateOptions.Kind.ADAPTIVE).filter(adaptive -> exact || budget.isPresent());
        return new Request.Surrogates(
                Optional.of(kind).filter(any -> settings.isSet(KIND)),
                reused.or(() -> implied),
                settings.keysUnder("surrogate").stream().anyMatch(settings::isSet),
                level,
                exact);
    }

    /** Whether the problem's solves are too dear to spend thousands on results. */
    public static boolean isDear(Settings settings) {
        return cost(settings) >= Request.DEAR_SECONDS;
    }

    /** Of one solve of every model. */
    static double cost(Settings settings) {
        Settings whole = settings.whole();
        return Stream.concat(
                        Stream.of("model.cost"),
                        whole.tablesUnder(Outline.DATASETS).stream()
                                .map(name -> Settings.join(Outline.DATASETS, name, "model", "cost")))
                .mapToDouble(key -> cost(whole, key))
                .sum();
    }

    private static double cost(Settings settings, String key) {
        double seconds = settings.number(key, 0);
        if (seconds < 0) {
            throw settings.bad(key, key + " is the seconds that one solve takes, and cannot be negative");
        }
        return seconds;
    }

    static SurrogateSection read(Settings settings) {
        cost(settings);
        SurrogateOptions.Kind kind = settings.isSet(KIND)
                ? settings.choice(KIND, List.of(SurrogateOptions.Kind.values()), SurrogateOptions.Kind::label)
                : SurrogateOptions.Kind.NONE;
        for (String key : List.of(BUDGET, REUSE)) {
            if (kind == SurrogateOptions.Kind.NONE
                    && settings.isSet(KIND)
                    && settings.isSet(key)
                    && !settings.supersedes(KIND, key)) {
                throw settings.bad(key, key + " needs a surrogate, and this run's " + KIND + " is none");
            }
        }
        return new SurrogateSection(
                settings.flag("sampler.prior_only", false) ? SurrogateOptions.Kind.NONE : kind,
                settings.isSet("surrogate.level")
                        ? (int) settings.whole("surrogate.level", 1, SparseGrid.HIGHEST_LEVEL)
                        : DEFAULT_LEVEL,
                settings.flag("surrogate.exact", false),
                settings.isSet(BUDGET)
                        ? OptionalLong.of(settings.whole(BUDGET, 1, 1_000_000_000_000L))
                        : OptionalLong.empty(),
                Optional.of(REUSE).filter(settings::isSet).map(settings::text));
    }
}
