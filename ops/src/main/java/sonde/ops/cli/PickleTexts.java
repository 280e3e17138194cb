package sonde.ops.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Optional;
import sonde.inference.Figures;
import sonde.inference.pickle.Variant;

/** What is said of a run of pickle, rpickle or pickle-hmc. */
final class PickleTexts {
    private PickleTexts() {}

    /** The first line for draws that are no Markov chain's, which have no R-hat; nothing for others. */
    static Optional<String> headline(JsonNode summary, String verdict) {
        String time = " in " + Texts.duration(summary.at("/seconds/total").asDouble()) + ".\n";
        String method = summary.path("method").asText();
        if (method.equals(Variant.MODE.label())) {
            return Optional.of("Found the most probable field" + time);
        }
        return method.equals(Variant.RANDOMIZED.label())
                        && !summary.at("/pickle/metropolized").asBoolean()
                ? Optional.of(
                        verdict + ": " + Figures.count(summary.path("draws").asLong()) + " independent draws" + time)
                : Optional.empty();
    }

    /** Empty for any other method. */
    static String details(JsonNode summary) {
        JsonNode pickle = summary.path("pickle");
        return !pickle.isObject()
                ? ""
                : "The posterior is approximate: the model's equations hold to a residual variance of "
                        + Figures.brief(pickle.path("residual_variance").asDouble())
                        + (pickle.path("held_out").isEmpty() ? ".\n" : ", chosen by held-out measurements.\n");
    }
}
