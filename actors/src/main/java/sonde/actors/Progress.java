package sonde.actors;

import sonde.inference.diagnostics.Convergence;
import sonde.inference.sampling.Report;
import sonde.protocol.Checkpoint;

/**
 * A run as of a checkpoint that is on the disk.
 *
 * @param convergence from the latest check
 * @param checkedStep the step of that check
 * @param report the method's own
 */
public record Progress(Checkpoint checkpoint, Convergence convergence, long checkedStep, Report report) {}
