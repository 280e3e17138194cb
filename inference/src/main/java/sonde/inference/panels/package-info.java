/**
 * Dense products and factorisations of matrices with thousands of rows, which are several times slower in EJML. Every sum
 * runs in index order, so results depend on neither the kernel path nor on how many vectors go together.
 */
package sonde.inference.panels;
