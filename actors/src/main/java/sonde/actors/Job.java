package sonde.actors;

import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trial;

/** What goes through the stages. Sending it hands over its buffers: the sender does not touch them until it is back. */
sealed interface Job {
    /** One pass of a block of chains through all three stages. */
    record Round(Sampler sampler, Chains chains, Trial trial) implements Job {}

    /** True solves that a method asked for. Only the likelihood stage sees them, and fills {@code predictions}. */
    record Solves(double[][] inputs, double[][] predictions) implements Job {}
}
