/**
 * All of the core's linear algebra. Every sum runs in a fixed order, so results depend on neither the kernel path nor on how
 * many vectors go together.
 */
package sonde.inference.linalg;
