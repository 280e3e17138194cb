/** The scores by which models of the same data are compared. */
package sonde.inference.comparison;
