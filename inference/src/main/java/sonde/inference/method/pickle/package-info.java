/**
 * Zong, Barajas-Solano and Tartakovsky, "Randomized physics-informed machine learning for uncertainty quantification in
 * high-dimensional inverse problems". The field and the model's state are both expansions that honour their measurements,
 * with standard normal coordinates z = (ξ, η), and the likelihood is that the model's residuals are small.
 */
package sonde.inference.method.pickle;
