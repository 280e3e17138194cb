/**
 * What a method samples: the {@link sonde.inference.posterior.Target}, the layout of its draws, and the interfaces behind which
 * priors and noise models stand. A <em>block</em> holds several draws side by side: row i of lane c is at {@code i * lanes + c}.
 */
package sonde.inference.posterior;
