// First arrivals through slabs for inversion.stan, with the ray lengths as their gradient.
#include <stan/math.hpp>

namespace inversion_model_namespace {

// Lowers each path's time to that of its earliest head wave, along a slab below both sensors (step 1) or above (-1).
inline void head_waves(const Eigen::VectorXd& s, const Eigen::VectorXd& h, const std::vector<int>& near,
                       const std::vector<int>& far, const Eigen::VectorXd& across, int step, Eigen::VectorXd& times,
                       std::vector<int>& refractor) {
  const int slabs = s.size();
  const double farthest = across.maxCoeff();
  std::vector<double> reach(slabs + 1), delay(slabs + 1);
  for (int k = 0; k < slabs; ++k) {
    const int start = step > 0 ? k : k + 1;
    const double p = s[k];
    int end = start;
    reach[start] = delay[start] = 0;
    for (int i = k - step; i >= 0 && i < slabs && s[i] > p && p * reach[end] <= farthest; i -= step, end -= step) {
      const double vertical = std::sqrt(s[i] * s[i] - p * p);
      reach[end - step] = reach[end] + h[i] / vertical;
      delay[end - step] = delay[end] + h[i] * vertical;
    }
    for (int path = 0; path < times.size(); ++path) {
      const int a = near[path], b = far[path];
      if (step * (a - end) >= 0 && step * (start - b) >= 0 && p * (reach[a] + reach[b]) <= across[path]) {
        const double time = p * across[path] + delay[a] + delay[b];
        if (time < times[path]) {
          times[path] = time;
          refractor[path] = k;
        }
      }
    }
  }
}

// Fills the times, and a column of ray lengths for each path.
inline void trace(const Eigen::VectorXd& s, const Eigen::VectorXd& h, const std::vector<int>& top,
                  const std::vector<int>& bottom, const Eigen::VectorXd& across, Eigen::VectorXd& times,
                  Eigen::MatrixXd& lengths) {
  times.setConstant(across.size(), INFINITY);
  lengths.setZero(s.size(), across.size());
  if (!(s.minCoeff() > 1e-100 && s.maxCoeff() < 1e100)) return;
  std::vector<int> refractor(across.size(), -1);
  head_waves(s, h, top, bottom, across, 1, times, refractor);
  head_waves(s, h, bottom, top, across, -1, times, refractor);
  for (int path = 0; path < across.size(); ++path) {
    const int count = bottom[path] - top[path];
    const double x = across[path];
    if (count > 0) {
      const auto slow = s.segment(top[path], count).array();
      const auto thick = h.segment(top[path], count).array();
      const double least = slow.minCoeff();
      Eigen::ArrayXd inverse(count);
      for (double q = 0;;) {  // Newton's method on the tangent in the fastest slab, from below
        inverse = (slow.square() + (slow.square() - least * least) * q * q).rsqrt();
        const double miss = x - least * q * (thick * inverse).sum();
        const double time = (least * q * x + (thick / inverse).sum()) / std::sqrt(1 + q * q);
        if (!(time < times[path])) break;
        if (miss <= 1e-4 * x) {
          times[path] = time;
          refractor[path] = -1;
          lengths.col(path).segment(top[path], count) = thick * slow * inverse * std::sqrt(1 + q * q);
          break;
        }
        q += miss / (least * (thick * slow.square() * inverse.cube()).sum());
      }
    }
    const int k = refractor[path];
    if (k < 0) continue;
    lengths(k, path) = x;
    for (int i = std::min(top[path], k + 1); i < std::max(bottom[path], k); ++i) {
      const double share = (i >= top[path] && i < bottom[path] ? 1 : 2) * h[i] / std::sqrt(s[i] * s[i] - s[k] * s[k]);
      lengths(i, path) = share * s[i];
      lengths(k, path) -= share * s[k];
    }
  }
}

template <typename S, typename H, typename X>
auto first_arrivals(const S& slowness, const H& thickness, const std::vector<int>& top, const std::vector<int>& bottom,
                    const X& across, std::ostream*) {
  Eigen::VectorXd times;
  Eigen::MatrixXd lengths;
  if constexpr (stan::is_var<stan::scalar_type_t<S>>::value) {
    stan::arena_t<stan::plain_type_t<S>> input = slowness;
    trace(input.val(), thickness, top, bottom, across, times, lengths);
    stan::arena_t<Eigen::MatrixXd> jacobian = lengths;
    stan::arena_t<Eigen::Matrix<stan::math::var, -1, 1>> output = times;
    stan::math::reverse_pass_callback([=]() mutable { input.adj() += jacobian * output.adj().eval(); });
    return Eigen::Matrix<stan::math::var, -1, 1>(output);
  } else {
    trace(slowness, thickness, top, bottom, across, times, lengths);
    return times;
  }
}

}  // namespace inversion_model_namespace
