/**
 * Tables as people save them, and CSV as Sonde writes it.
 *
 * <p>{@code Splitter} cuts text into rows, {@code Layout} finds the separator and the header, and
 * {@code DelimitedReader} sorts the rows into data and notes. A reader of another format fills {@code Cells} and hands
 * them to {@link sonde.formats.table.Table} in the same way.
 */
package sonde.formats.table;
