package sonde.inference.method.pickle;

import java.util.Arrays;
import java.util.Optional;

/** The ways to use the residual posterior. */
public enum Variant {
    MODE("pickle"),
    RANDOMIZED("rpickle"),
    HAMILTONIAN("pickle-hmc");
    private final String label;

    Variant(String label) {
        this.label = label;
    }

    public String label() {
        return label;
    }

    /** Nothing for a method that works on the data's own likelihood. */
    public static Optional<Variant> named(String method) {
        return Arrays.stream(values())
                .filter(variant -> variant.label.equalsIgnoreCase(method.strip()))
                .findAny();
    }
}
