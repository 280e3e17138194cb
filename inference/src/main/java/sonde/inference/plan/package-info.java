/** Decides all that a problem leaves to Sonde about its method, and builds the method. No other package knows one by name. */
package sonde.inference.plan;
