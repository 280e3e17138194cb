/** A run while it goes: the one writer of its folder. */
package sonde.engine.run;
