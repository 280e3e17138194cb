package sonde.actors;

import java.util.List;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Convergence;
import sonde.protocol.Checkpoint;

/**
 * A run as of a checkpoint that is on the disk.
 *
 * @param convergence from the latest check
 * @param checkedStep the step of that check
 * @param warnings the method's own
 */
public record Progress(Checkpoint checkpoint, Convergence convergence, long checkedStep, List<Warning> warnings) {}
