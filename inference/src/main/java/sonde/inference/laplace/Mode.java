package sonde.inference.laplace;

import java.util.List;
import java.util.Optional;
import sonde.inference.Warning;

/**
 * The best point that {@link GaussNewton}'s searches found.
 *
 * @param linearization there; nothing without data
 * @param rivals the ends of searches that are far from it, at nearly the same density
 */
public record Mode(double[] draw, Optional<Linearization> linearization, double[][] rivals) {
    public boolean multimodal() {
        return rivals.length > 0;
    }

    /** What to tell the user of a search. */
    public static List<Warning> warnings(boolean multimodal) {
        return !multimodal
                ? List.of()
                : List.of(
                        new Warning(
                                "several_modes",
                                "Searches from different starts ended at different fields that fit about equally well. All chains began"
                                        + " near the best, so R-hat cannot show whether they missed another. Try sampler.temperatures = 12, or other seeds."));
    }
}
