/** From a problem's files to an inversion: the models, the target and the plan, and the checks made before a run. */
package sonde.engine.problem;
