package sonde.protocol;

import java.util.List;
import java.util.Map;
import sonde.inference.NamedArrays;
import sonde.inference.Warning;

/**
 * What was derived before sampling began.
 *
 * @param build the version of Sonde that derived it
 * @param plan all that was chosen of the method; empty in a run that the first release began
 */
public record Setup(String build, NamedArrays basis, List<Warning> warnings, Map<String, String> plan) {
    public Setup with(List<Warning> others) {
        return new Setup(build, basis, others, plan);
    }
}
