package sonde.inference.tempering;

import sonde.inference.NamedArrays;
import sonde.inference.sampling.Methods;
import sonde.inference.transport.TemperedFrame;

/**
 * One temperature: its target is the prior times the likelihood to a power.
 *
 * @param leaps the most leaps in a trajectory
 * @param starts each chain's draw
 */
record Rung(double power, TemperedFrame frame, double logStep, int leaps, double[][] starts) {
    /** A field that cannot be solved is impossible at every temperature. */
    double temper(double logLikelihood) {
        return logLikelihood == Double.NEGATIVE_INFINITY ? logLikelihood : power * logLikelihood;
    }

    NamedArrays toArrays() {
        return frame.toArrays()
                .with("power", power)
                .with("log_step", logStep)
                .with("leaps", leaps)
                .withRows("starts", starts);
    }

    static Rung from(NamedArrays arrays, Methods.Setting setting) {
        double power = arrays.scalar("power");
        return new Rung(
                power,
                TemperedFrame.from(arrays, setting, power),
                arrays.scalar("log_step"),
                (int) arrays.scalar("leaps"),
                arrays.rows("starts", setting.posterior().drawWidth()));
    }
}
