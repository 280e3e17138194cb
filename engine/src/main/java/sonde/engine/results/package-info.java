/** What is worked out from a stored run: its state, summary, advice and result files. */
package sonde.engine.results;
