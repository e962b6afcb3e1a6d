// Horn's quaternion method, with the eigenvalue from Theobald's quartic where that is well
// conditioned and from Jacobi rotations where it is not (linear and very small selections).
#include "metric/fit.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <string>

#include "pyclust/metrics.h"
#include "support/parallel.h"

namespace pyclust {

double kernel::largestEigenpair(double m[4][4], double vector[4]) {
    double vectors[4][4] = {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}};
    double size = 0;
    for (int i = 0; i < 16; ++i) size += std::abs(m[i / 4][i % 4]);
    bool turned = true;
    for (int sweep = 0; turned && sweep < 50; ++sweep) {
        turned = false;
        for (int p = 0; p < 3; ++p) {
            for (int q = p + 1; q < 4; ++q) {
                if (!(std::abs(m[p][q]) > 1e-17 * size)) continue;
                turned = true;
                const double theta = (m[q][q] - m[p][p]) / (2 * m[p][q]);
                const double t =
                    (theta < 0 ? -1 : 1) / (std::abs(theta) + std::sqrt(theta * theta + 1));
                const double c = 1 / std::sqrt(t * t + 1), s = t * c;
                const auto turn = [c, s](double& x, double& y) {
                    const double old = x;
                    x = c * old - s * y;
                    y = s * old + c * y;
                };
                for (int k = 0; k < 4; ++k) turn(m[k][p], m[k][q]);
                for (int k = 0; k < 4; ++k) turn(m[p][k], m[q][k]);
                for (int k = 0; k < 4; ++k) turn(vectors[k][p], vectors[k][q]);
                m[p][q] = m[q][p] = 0;
            }
        }
    }
    int best = 0;
    for (int i = 1; i < 4; ++i) best = m[i][i] > m[best][best] ? i : best;
    for (int i = 0; i < 4; ++i) vector[i] = vectors[i][best];
    return m[best][best];
}

namespace {

using Matrix3 = double[3][3];

double minor2(const Matrix3 h, int row, int column) {
    const int r = (row + 1) % 3, s = (row + 2) % 3, c = (column + 1) % 3, d = (column + 2) % 3;
    return h[r][c] * h[s][d] - h[r][d] * h[s][c];
}

/// The largest eigenvalue of Horn's matrix, unless the next is too close for the quartic.
std::optional<double> simpleRoot(const kernel::Moments& moments) {
    const auto& h = moments.cross;
    double squares = 0, minors = 0, det = 0;
    for (int u = 0; u < 3; ++u) {
        det += h[0][u] * minor2(h, 0, u);
        for (int v = 0; v < 3; ++v) {
            squares += h[u][v] * h[u][v];
            minors += minor2(h, u, v) * minor2(h, u, v);
        }
    }
    double x = std::min(moments.half, std::sqrt(squares + 2 * std::sqrt(3 * minors)));
    for (int round = 0; round < 30; ++round) {
        const double shifted = x * x - squares;
        const double value = shifted * shifted - 8 * det * x - 4 * minors;
        const double slope = 4 * x * shifted - 8 * det;
        if (!(slope > 1e-2 * x * x * x && x > 0)) break;
        const double step = value * slope / (slope * slope - value * (6 * x * x - 2 * squares));
        x -= step;
        if (std::abs(step) < 2e-7 * x) return x;  // what is left is about its cube
    }
    return std::nullopt;
}

/// sqrt(2 (half - overlap)), unless the difference cancels too many digits.
std::optional<double> rootOfDifference(double half, double overlap) {
    if (!(half - overlap > 1e-7 * half)) return std::nullopt;
    return std::sqrt(2 * (half - overlap));
}

/// A null vector of a symmetric matrix of rank 3: the largest column of its adjugate.
void nullVector(const double m[4][4], double vector[4]) {
    constexpr int kOthers[4][3] = {{1, 2, 3}, {0, 2, 3}, {0, 1, 3}, {0, 1, 2}};
    const auto cofactor = [&](int row, int column) {
        const double *a = m[kOthers[row][0]], *b = m[kOthers[row][1]], *c = m[kOthers[row][2]];
        const int i = kOthers[column][0], j = kOthers[column][1], k = kOthers[column][2];
        const double det = a[i] * (b[j] * c[k] - b[k] * c[j]) - a[j] * (b[i] * c[k] - b[k] * c[i]) +
                           a[k] * (b[i] * c[j] - b[j] * c[i]);
        return (row + column) % 2 ? -det : det;
    };
    double diagonal[4];
    for (int i = 0; i < 4; ++i) diagonal[i] = std::abs(cofactor(i, i));
    const int best = static_cast<int>(std::max_element(diagonal, diagonal + 4) - diagonal);
    for (int i = 0; i < 4; ++i) vector[i] = cofactor(best, i) / diagonal[best];
}

void bestRotation(const kernel::Moments& moments, Matrix3 out) {
    const auto& h = moments.cross;
    const double trace = h[0][0] + h[1][1] + h[2][2];
    double key[4][4] = {{trace, h[1][2] - h[2][1], h[2][0] - h[0][2], h[0][1] - h[1][0]}};
    for (int u = 0; u < 3; ++u) {
        key[u + 1][0] = key[0][u + 1];
        for (int v = 0; v < 3; ++v) key[u + 1][v + 1] = h[u][v] + h[v][u] - (u == v ? trace : 0);
    }
    double q[4];
    if (const auto root = simpleRoot(moments)) {
        for (int i = 0; i < 4; ++i) key[i][i] -= *root;
        nullVector(key, q);
    } else {
        kernel::largestEigenpair(key, q);
    }
    const double w = q[0], x = q[1], y = q[2], z = q[3], s = 2 / (w * w + x * x + y * y + z * z);
    const Matrix3 rotation = {{1 - s * (y * y + z * z), s * (x * y - w * z), s * (x * z + w * y)},
                              {s * (x * y + w * z), 1 - s * (x * x + z * z), s * (y * z - w * x)},
                              {s * (x * z - w * y), s * (y * z + w * x), 1 - s * (x * x + y * y)}};
    for (int u = 0; u < 3; ++u) std::copy_n(rotation[u], 3, out[u]);
}

}  // namespace

std::vector<double> unitWeights(const std::vector<double>& given, Index atoms) {
    std::vector<double> weights = given.empty() ? std::vector<double>(atoms, 1.0) : given;
    if (static_cast<Index>(weights.size()) != atoms) {
        throw InputError("there are " + std::to_string(weights.size()) + " weights for " +
                         std::to_string(atoms) + " atoms: give one for each atom");
    }
    const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
    if (!(sum > 0 && std::isfinite(sum)) || *std::min_element(weights.begin(), weights.end()) < 0) {
        throw InputError("atom weights (masses) must be finite, not negative, and not all zero");
    }
    for (double& weight : weights) weight /= sum;
    return weights;
}

kernel::Moments momentsOf(const double* a, const double* b, const std::vector<double>& weights) {
    kernel::Moments moments;
    kernel::kernels().moments(a, b, weights.data(), weights.size(), &moments);
    return moments;
}

std::optional<double> fittedRmsd(const kernel::Moments& moments) {
    const auto root = simpleRoot(moments);
    return root ? rootOfDifference(moments.half, *root) : std::nullopt;
}

Fit::Fit(const kernel::Moments& moments) : moments_(moments) {
    bestRotation(moments_, rotation_);
}

void Fit::apply(const double* in, Index atoms, double* out, bool centred) const {
    constexpr double kOrigin[3] = {};
    kernel::kernels().move(rotation_, moments_.centreA, centred ? kOrigin : moments_.centreB, in,
                           atoms, out);
}

std::optional<double> Fit::rmsd(const kernel::Moments& measured) const {
    double centre[3], half = measured.half, overlap = 0;
    apply(measured.centreA, 1, centre);
    for (int u = 0; u < 3; ++u) {
        half += (centre[u] - measured.centreB[u]) * (centre[u] - measured.centreB[u]) / 2;
        for (int v = 0; v < 3; ++v) overlap += rotation_[v][u] * measured.cross[u][v];
    }
    return rootOfDifference(half, overlap);
}

double plainRmsd(const double* a, const double* b, const std::vector<double>& weights) {
    double sum = 0;
    for (const double weight : weights) {
        const double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2];
        sum += weight * (x * x + y * y + z * z);
        a += 3;
        b += 3;
    }
    return std::sqrt(sum);
}

double fittedRmsd(const double* a, const double* b, const std::vector<double>& weights) {
    const auto atoms = static_cast<Index>(weights.size());
    if (const auto quick = fittedRmsd(momentsOf(a, b, weights))) return *quick;
    if (std::equal(a, a + 3 * atoms, b)) return 0;
    std::vector<double> moved(3 * atoms);
    Fit(a, b, weights).apply(a, atoms, moved.data());
    return plainRmsd(moved.data(), b, weights);
}

void superpose(double* points, Index count, const double* target,
               const std::vector<double>& weights, const Context& context) {
    const auto atoms = static_cast<Index>(weights.size());
    const std::vector<double> unit = unitWeights(weights, atoms);
    parallelFor(context, "fitting", panelsFor(count), [&](Index panel, int) {
        for (Index i = panel * kPanel; i < std::min(count, (panel + 1) * kPanel); ++i) {
            double* point = points + 3 * atoms * i;
            Fit(point, target, unit).apply(point, atoms, point);
        }
    });
}

}  // namespace pyclust
