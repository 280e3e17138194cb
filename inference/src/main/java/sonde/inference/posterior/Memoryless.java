package sonde.inference.posterior;

/** Marks a model whose gradient needs no solve before it, so that any instance can give it at no further cost. */
public interface Memoryless {}
