/** What a model's author compiles against. This is Sonde's only public Java package; every other is internal. */
package sonde.api;
