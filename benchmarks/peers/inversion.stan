// Sonde's posterior, centred or not, for the diffusion model or first arrivals through layers.
functions {
  // In rays.hpp, so that the search for the first arrival is not taped.
  vector first_arrivals(vector slowness, vector thickness, array[] int top, array[] int bottom, vector across);

  // Tridiagonal elimination in the Laplace domain, for all the contour's points at once.
  vector diffuse(vector conductance, vector ends, vector z_real, vector z_imaginary, matrix interpolation,
                 matrix of_real, matrix of_imaginary) {
    int n = size(conductance);
    int points = size(z_real);
    matrix[points, n + 1] v_real;
    matrix[points, n + 1] v_imaginary;
    array[n] vector[points] link_real;
    array[n] vector[points] link_imaginary;
    array[n] vector[points] part_real;
    array[n] vector[points] part_imaginary;
    link_real[1] = zeros_vector(points);
    link_imaginary[1] = zeros_vector(points);
    part_real[1] = rep_vector(ends[1], points);
    part_imaginary[1] = zeros_vector(points);
    for (i in 2 : n) {
      real behind = conductance[i - 1];
      real ahead = conductance[i];
      vector[points] a = (ahead + behind) + z_real - behind * link_real[i - 1];
      vector[points] b = behind * link_imaginary[i - 1] - z_imaginary;
      vector[points] scale = ahead ./ (square(a) + square(b));
      link_real[i] = a .* scale;
      link_imaginary[i] = b .* scale;
      part_real[i] = (behind / ahead)
                     * (part_real[i - 1] .* link_real[i] - part_imaginary[i - 1] .* link_imaginary[i]);
      part_imaginary[i] = (behind / ahead)
                          * (part_real[i - 1] .* link_imaginary[i] + part_imaginary[i - 1] .* link_real[i]);
    }
    vector[points] next_real = rep_vector(ends[2], points);
    vector[points] next_imaginary = zeros_vector(points);
    v_real[ : , n + 1] = next_real;
    v_imaginary[ : , n + 1] = next_imaginary;
    for (back in 1 : n) {
      int i = n + 1 - back;
      vector[points] here = part_real[i] + link_real[i] .* next_real - link_imaginary[i] .* next_imaginary;
      next_imaginary = part_imaginary[i] + link_real[i] .* next_imaginary + link_imaginary[i] .* next_real;
      next_real = here;
      v_real[ : , i] = next_real;
      v_imaginary[ : , i] = next_imaginary;
    }
    return to_vector(of_real * (v_real * interpolation) + of_imaginary * (v_imaginary * interpolation));
  }
}
data {
  int kind; // 1 diffusion, 2 traveltime
  int centred; // whether xi itself is the parameter
  int modes, cells, rows, panels, degrees, trends;
  matrix[cells, modes] shapes;
  vector[panels + 1] edges;
  array[panels] matrix[modes * modes, degrees] expansion;
  vector[2] variance_prior, length_range, mean_range;
  int length_is_log;
  real noise_scale;
  vector[rows] observed;
  array[rows] int output; // each datum's place among the model's outputs

  int points, places, times;
  real spacing;
  vector[2] ends;
  vector[points] z_real, z_imaginary;
  matrix[points > 0 ? cells + 1 : 0, places] interpolation;
  matrix[times, points] of_real, of_imaginary;

  int slabs, paths;
  array[slabs] int cell_of;
  vector[slabs] thickness;
  array[paths] int top, bottom;
  vector[paths] across;
}
parameters {
  vector[modes] z;
  vector<lower=mean_range[1], upper=mean_range[2] + (trends == 0)>[trends] trend;
  real<lower=0> variance;
  real<lower=0, upper=1> quantile;
  real log_noise;
}
transformed parameters {
  real length = length_is_log
                ? length_range[1] * pow(length_range[2] / length_range[1], quantile)
                : length_range[1] + (length_range[2] - length_range[1]) * quantile;
  real noise = noise_scale * exp(log_noise);
  vector[modes] xi;
  real xi_density;
  {
    real at = log(length);
    int panel = 1;
    while (panel < panels && at > edges[panel + 1]) {
      panel += 1;
    }
    real x = (2 * at - edges[panel] - edges[panel + 1]) / (edges[panel + 1] - edges[panel]);
    vector[degrees] chebyshev = cos(linspaced_vector(degrees, 0, degrees - 1) * acos(x));
    matrix[modes, modes] root = cholesky_decompose(to_matrix(expansion[panel] * chebyshev, modes, modes));
    if (centred) {
      xi = z;
      xi_density = -0.5 * (dot_self(mdivide_left_tri_low(root, z)) / variance + modes * log(variance))
                   - sum(log(diagonal(root)));
    } else {
      xi = sqrt(variance) * (root * z);
      xi_density = -0.5 * dot_self(z);
    }
  }
}
model {
  target += xi_density;
  variance ~ inv_gamma(variance_prior[1], variance_prior[2]);
  vector[cells] latent = shapes * xi + (trends > 0 ? trend[1] : mean_range[1]);
  if (kind == 1) {
    observed ~ normal(diffuse(exp(latent) / square(spacing), ends, z_real, z_imaginary, interpolation, of_real,
                              of_imaginary)[output], noise);
  } else {
    observed ~ normal(first_arrivals(exp(-latent)[cell_of], thickness, top, bottom, across)[output], noise);
  }
}
