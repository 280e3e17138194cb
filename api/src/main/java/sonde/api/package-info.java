/** What a model's author compiles against. This and {@code sonde.engine.api} are Sonde's only public Java packages. */
package sonde.api;
