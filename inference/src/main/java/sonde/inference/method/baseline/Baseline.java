package sonde.inference.method.baseline;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The walks, each a choice of coordinates for ξ and of a shape for its steps. */
public enum Baseline {
    /** The paper's: a walk in the auxiliary variable Σ(q)^−½ ξ. */
    ADAPTIVE_METROPOLIS(Rotations::symmetricRoot, Steps.JOINT),
    /** Sraj, Le Maître, Knio and Hoteit's: a walk in the coordinates of each length's own Karhunen–Loève basis. */
    CHANGE_OF_COORDINATES(Rotations::ownEigenbasis, Steps.JOINT),
    /** A walk in ξ itself, which the slides show failing. */
    JOINT_RANDOM_WALK(null, Steps.JOINT),
    /** The same, with the steps shrunk along Σ(q)'s narrow directions. */
    RESCALED(null, Steps.RESCALED),
    /** The same, with steps shaped like the covariance of ξ given q. */
    CONDITIONAL_COVARIANCE(null, Steps.CONDITIONAL),
    /** A change of q keeps the Mahalanobis distance of ξ, and changes the field least on average. */
    MEASURE_PRESERVING(Rotations::leastChange, Steps.JOINT);

    @SuppressWarnings("ImmutableEnumChecker") // a pure function
    final Rotations.@Nullable Rule rule;

    final Steps steps;

    /** How a step is shaped. */
    enum Steps {
        JOINT,
        RESCALED,
        CONDITIONAL
    }

    Baseline(Rotations.@Nullable Rule rule, Steps steps) {
        this.rule = rule;
        this.steps = steps;
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
