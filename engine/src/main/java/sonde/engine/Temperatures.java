package sonde.engine;

import java.util.OptionalInt;
import java.util.stream.Stream;
import sonde.formats.problem.Problem;
import sonde.formats.problem.Sampling;
import sonde.formats.problem.Settings;
import sonde.inference.Figures;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Methods;
import sonde.inference.surrogate.SurrogateOptions;
import sonde.inference.tempering.Escalation;
import sonde.inference.tempering.TemperingMethod;
import sonde.inference.transport.Move;

/** Reads {@code sampler.temperatures}, and tempers a problem's method as it says. */
final class Temperatures {
    private static final String KEY = "sampler.temperatures";
    private static final int MAX_TEMPERATURES = 64;

    /** Each rung has a dense frame, so beyond this many modes tempering must be asked for. */
    private static final int MAX_UNASKED = 64;

    /** Each rung of each chain holds about 15 square matrices over the inputs. */
    private static final double BYTES_PER_ENTRY = 15 * Double.BYTES;

    private static final double MAX_BYTES = 1e9;

    private Temperatures() {}

    /** The method as it is where tempering is off, or cannot be turned on unasked. */
    static Method apply(Problem problem, Methods.Setting setting, Method plain) {
        Settings settings = problem.experiment().settings();
        Sampling sampling = problem.sampling();
        boolean auto = sampling.method().equals(Methods.AUTO);
        boolean onModel = sampling.surrogate().kind() == SurrogateOptions.Kind.NONE;
        Move best = setting.gradients() ? Move.HMC : Move.TRANSPORT;
        if (!settings.isSet(KEY)) {
            boolean free = auto
                    && onModel
                    && !sampling.priorOnly()
                    && sampling.walk().adapts()
                    && sampling.walk().warmUp().isEmpty()
                    && setting.posterior().modes() <= MAX_UNASKED;
            return free ? new Escalation(plain, new TemperingMethod(setting, best, OptionalInt.empty())) : plain;
        }
        int count = (int) settings.whole(KEY, 1, MAX_TEMPERATURES);
        if (count == 1) {
            return plain;
        }
        if (!onModel) {
            throw settings.bad(
                    KEY,
                    "hot chains roam the whole prior, where a surrogate has not been checked; with " + KEY
                            + " set surrogate.kind = \"none\"");
        }
        Move move = auto
                ? best
                : Stream.of(Move.TRANSPORT, Move.HMC, Move.MALA)
                        .filter(known -> known.label().equals(sampling.method()))
                        .findAny()
                        .orElseThrow(() -> settings.bad(
                                KEY,
                                KEY + " needs sampler.method to be auto, transport, hmc or mala, and it is "
                                        + sampling.method()));
        double bytes = BYTES_PER_ENTRY
                * count
                * setting.chains()
                * Math.pow(setting.posterior().inputs(), 2);
        if (bytes > MAX_BYTES) {
            throw settings.bad(
                    KEY,
                    "so many temperatures would take about " + Figures.rounded(bytes / 1e9, 2)
                            + " GB, which grows as the square of the modes; lower field.modes, sampler.chains or "
                            + KEY);
        }
        return new TemperingMethod(setting, move, OptionalInt.of(count));
    }
}
