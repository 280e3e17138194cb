// Sonde's posterior, non-centred, for the diffusion model, first arrivals through layers, or a polynomial surrogate.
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
  int kind; // 1 diffusion, 2 traveltime, 3 surrogate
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

  int inputs, terms, components, factors, highest;
  vector[inputs] centre, limits;
  matrix[inputs, inputs] whitening;
  array[factors, terms] int factor_of;
  matrix[components, terms] coefficients;
  matrix[inputs > 0 ? rows : 0, components] patterns;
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
  {
    real at = log(length);
    int panel = 1;
    while (panel < panels && at > edges[panel + 1]) {
      panel += 1;
    }
    real x = (2 * at - edges[panel] - edges[panel + 1]) / (edges[panel + 1] - edges[panel]);
    vector[degrees] chebyshev = cos(linspaced_vector(degrees, 0, degrees - 1) * acos(x));
    xi = sqrt(variance) * (cholesky_decompose(to_matrix(expansion[panel] * chebyshev, modes, modes)) * z);
  }
}
model {
  z ~ std_normal();
  variance ~ inv_gamma(variance_prior[1], variance_prior[2]);
  if (kind == 3) {
    vector[inputs] white = whitening * (append_row(xi, trend) - centre);
    matrix[inputs, highest + 2] hermite; // degrees from 0, and last the variables without their limits
    hermite[ : , 1] = ones_vector(inputs);
    hermite[ : , 2] = fmin(fmax(white, -limits), limits);
    for (k in 2 : highest) {
      hermite[ : , k + 1] = (hermite[ : , 2] .* hermite[ : , k] - sqrt(k - 1) * hermite[ : , k - 1]) / sqrt(k);
    }
    hermite[ : , highest + 2] = white;
    vector[inputs * (highest + 2)] flat = to_vector(hermite);
    vector[terms] basis = flat[factor_of[1]];
    for (k in 2 : factors) {
      basis = basis .* flat[factor_of[k]];
    }
    observed ~ normal(patterns * (coefficients * basis), noise);
  } else {
    vector[cells] latent = shapes * xi + (trends > 0 ? trend[1] : mean_range[1]);
    if (kind == 1) {
      observed ~ normal(diffuse(exp(latent) / square(spacing), ends, z_real, z_imaginary, interpolation, of_real,
                                of_imaginary)[output], noise);
    } else {
      observed ~ normal(first_arrivals(exp(-latent)[cell_of], thickness, top, bottom, across)[output], noise);
    }
  }
}
