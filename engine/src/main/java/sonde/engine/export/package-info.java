/** A run's draws in other programs' formats. */
package sonde.engine.export;
