package sonde.protocol;

import java.util.Optional;

/**
 * What a worker needs to do a run's tasks.
 *
 * @param kind the model's, so that a worker can decline without reading anything
 * @param setup nothing where the tasks are whole fields, which need no basis
 */
public record Commission(String kind, Inputs inputs, Optional<Setup> setup) {}
