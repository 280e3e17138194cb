package sonde.inference.noise;

import java.util.List;
import sonde.inference.posterior.Parameter;

/**
 * One Gaussian term for each value of a column, such as a delay for each shot. All have one standard deviation.
 *
 * @param labels of the terms
 * @param termsOfRow the terms that each row has; often one, and none if the row is of another group
 * @param loadings by row, what its terms are multiplied by
 */
public record SharedErrors(String kind, Parameter sd, List<String> labels, int[][] termsOfRow, double[] loadings) {}
