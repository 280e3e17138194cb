/** Gaussian fields conditioned on measurements, and their conditional Karhunen–Loève expansions. */
package sonde.inference.kriging;
