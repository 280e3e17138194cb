package sonde.inference.transport;

import java.util.Locale;
import sonde.inference.sampling.Metropolis;
import sonde.inference.sampling.WalkOptions;

/** The steps that {@link TransportMethod} can take. Their order is part of a stored run. */
public enum Move {
TRANSPORT, HMC, MALA, PCN;

public String label() { return name().toLowerCase(Locale.ROOT); }

public boolean needsGradients() { return this == HMC || this == MALA; }

/** Whether it moves in the prior's own whitened coordinates, with no fit to the data, as papers run it. */
boolean isPlain(WalkOptions options) { return this == PCN || (this == MALA && !options.adapts()); }

Metropolis.Goal goal() { return needsGradients() ? Hamiltonian.GOAL : CrankNicolson.GOAL; }

double firstStep() { return this == PCN ? 0.1 : 0.6; }
}
