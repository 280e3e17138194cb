package sonde.inference.transport;

import java.util.Arrays;
import java.util.Locale;
import sonde.inference.sampling.Metropolis;
import sonde.inference.sampling.WalkOptions;

/** The steps that {@link TransportMethod} can take. Their codes are part of a stored run. */
public enum Move {
    TRANSPORT(0),
    HMC(1),
    MALA(2),
    PCN(3);

    private final int code;

    Move(int code) {
        this.code = code;
    }

    int code() {
        return code;
    }

    static Move of(int code) {
        return Arrays.stream(values())
                .filter(move -> move.code == code)
                .findFirst()
                .orElseThrow();
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    public boolean needsGradients() {
        return this == HMC || this == MALA;
    }

    /** Whether it moves in the prior's own whitened coordinates, with no fit to the data, as papers run it. */
    boolean isPlain(WalkOptions options) {
        return this == PCN || (this == MALA && !options.adapts());
    }

    Metropolis.Goal goal() {
        return needsGradients() ? Hamiltonian.GOAL : CrankNicolson.GOAL;
    }

    double firstStep() {
        return this == PCN ? 0.1 : 0.6;
    }
}
