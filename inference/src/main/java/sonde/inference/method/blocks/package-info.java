/** Sampling for a model with thousands of local parameters, at a cost that is linear in their blocks. */
package sonde.inference.method.blocks;
