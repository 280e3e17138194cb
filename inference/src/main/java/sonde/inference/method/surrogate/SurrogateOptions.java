package sonde.inference.method.surrogate;

import java.util.Locale;

/**
 * {@code [surrogate]}, with "auto" resolved.
 *
 * @param level of the sparse grid, for chaos
 * @param exact whether every step is corrected by the true model
 * @param budget the true solves that the method may spend
 * @param resultSolves what is kept back of the budget, under delayed acceptance, for the results
 */
public record SurrogateOptions(Kind kind, int level, boolean exact, long budget, int resultSolves) {
    /** The budget of a run that states none, before what is kept back of it. */
    public static final long UNLIMITED = Long.MAX_VALUE / 2;

    boolean isUnlimited() {
        return budget > UNLIMITED / 2;
    }

    /** Where a surrogate is fitted. */
    public enum Kind {
        NONE,
        /** Over the whole prior, once. */
        CHAOS,
        /** Where the posterior is, until it is trusted. */
        ADAPTIVE;

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }
}
